"""W1 by other people's libraries. Each function returns the I/Q output, or None if its library is missing."""
import ctypes
import ctypes.util
import importlib
import tempfile
from typing import Any, Callable, Optional

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
STAGES, DECIMATION = 4, 16
TURN = np.array([1, -1j, -1, 1j], np.complex64)


def taps() -> Array:
    response: Array = np.ones(1)
    for _ in range(STAGES):
        response = np.convolve(response, np.ones(DECIMATION))
    return response


def by_numpy(codes: Array) -> Optional[Array]:
    """Exact: cumulative sums of 64-bit integers."""
    parts = []
    for signs in (TURN.real, TURN.imag):
        values = (codes.reshape(-1, 4) * signs.astype(np.int64)).ravel()
        for _ in range(STAGES):
            np.cumsum(values, out=values)
        parts.append(np.diff(values[DECIMATION - 1::DECIMATION], STAGES, prepend=[0] * STAGES))
    result: Array = parts[0] + 1j * parts[1]
    return result


def by_liquid(codes: Array) -> Optional[Array]:
    """A polyphase decimator in 32-bit floats."""
    name = ctypes.util.find_library("liquid")
    if name is None:
        return None
    liquid = ctypes.CDLL(name)
    liquid.firdecim_crcf_create.restype = ctypes.c_void_p
    coefficients = taps().astype(np.float32)
    decimator = ctypes.c_void_p(liquid.firdecim_crcf_create(DECIMATION, coefficients.ctypes, len(coefficients)))
    # It gives an output at the first input of each period, and qddc at the last.
    mixed = np.zeros(len(codes) + DECIMATION, np.complex64)
    np.multiply(codes.reshape(-1, 4), TURN, out=mixed[1:len(codes) + 1].reshape(-1, 4))
    out = np.empty(len(mixed) // DECIMATION, np.complex64)
    liquid.firdecim_crcf_execute_block(decimator, mixed.ctypes, len(out), out.ctypes)
    liquid.firdecim_crcf_destroy(decimator)
    return out[1:]


def by_gnuradio(codes: Array) -> Optional[Array]:
    """A decimating FIR in 32-bit floats, with the mixer folded into complex taps."""
    try:
        gr, blocks, filters = (importlib.import_module(f"gnuradio.{name}") for name in ("gr", "blocks", "filter"))
    except ImportError:
        return None
    folded = taps() * np.resize(TURN[::-1], len(taps()))
    with tempfile.NamedTemporaryFile() as source, tempfile.NamedTemporaryFile() as sink:
        padded = np.zeros(len(codes) + DECIMATION, np.float32)
        padded[1:len(codes) + 1] = codes
        padded.tofile(source.name)
        graph, writer = gr.top_block(), blocks.file_sink(8, sink.name)
        graph.connect(blocks.file_source(4, source.name), filters.fir_filter_fcc(DECIMATION, folded.tolist()), writer)
        graph.run()
        writer.close()
        writer.do_update()
        return np.fromfile(sink.name, np.complex64)[1:]


CONTENDERS: dict[str, tuple[Callable[[Array], Optional[Array]], bool]] = {
    "NumPy cumsum": (by_numpy, True), "liquid-dsp (floats)": (by_liquid, False),
    "GNU Radio (floats)": (by_gnuradio, False)}
