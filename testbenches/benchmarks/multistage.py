"""Chains by other people's multistage decimators, in 32-bit floats. Each gives None if its library is missing."""
import ctypes
import ctypes.util
import importlib
import math
import sys
import tempfile
from typing import Callable, Optional

import numpy as np

from chains import Chain, Table
from others import Array

Decimator = Callable[[Chain, Array], Optional[Array]]


def shift_turns(chain: Chain) -> float:
    """Of the mixer that the chain starts with, for each sample."""
    return float(chain.blocks[0].get("phase_step", -2 ** 30)) / 2 ** 32


def taps_of(block: Table) -> list[float]:
    taps: Array = np.array(block.get("coefficients", [1]), float)
    for _ in range(block.get("stages", 0)):
        taps = np.convolve(taps, np.ones(block["decimation"]))
    return list(taps / taps.sum())


def by_liquid(chain: Chain, codes: Array) -> Optional[Array]:
    """Its oscillator, and `msresamp`: half-bands of its own design, for 80 dB."""
    name = ctypes.util.find_library("liquid")
    if name is None:
        return None
    liquid = ctypes.CDLL(name)
    liquid.nco_crcf_create.restype = liquid.msresamp_crcf_create.restype = ctypes.c_void_p
    down = chain.ratio()[1]
    oscillator = ctypes.c_void_p(liquid.nco_crcf_create(0))
    liquid.nco_crcf_set_frequency(oscillator, ctypes.c_float(-math.tau * shift_turns(chain)))
    resampler = ctypes.c_void_p(liquid.msresamp_crcf_create(ctypes.c_float(1 / down), ctypes.c_float(80)))
    out = np.empty(len(codes) // down + 64, np.complex64)
    given, count = 0, ctypes.c_uint()
    for piece in codes.reshape(-1, 16384):
        mixed = piece.astype(np.complex64)
        liquid.nco_crcf_mix_block_down(oscillator, mixed.ctypes, mixed.ctypes, len(mixed))
        liquid.msresamp_crcf_execute(resampler, mixed.ctypes, len(mixed), out[given:].ctypes, ctypes.byref(count))
        given += count.value
    liquid.msresamp_crcf_destroy(resampler)
    liquid.nco_crcf_destroy(oscillator)
    return out[:given]


def by_gnuradio(chain: Chain, codes: Array) -> Optional[Array]:
    """A frequency-translating FIR and then plain ones, with the chain's own taps."""
    try:
        gr, blocks, filters = (importlib.import_module(f"gnuradio.{name}") for name in ("gr", "blocks", "filter"))
    except ImportError:
        return None
    first, *rest = chain.blocks[1:]
    stages = [filters.freq_xlating_fir_filter_fcf(first["decimation"], taps_of(first), -shift_turns(chain), 1),
              *(filters.fir_filter_ccf(block["decimation"], taps_of(block)) for block in rest)]
    with tempfile.NamedTemporaryFile() as source, tempfile.NamedTemporaryFile() as sink:
        codes.tofile(source.name)
        graph, writer = gr.top_block(), blocks.file_sink(8, sink.name)
        graph.connect(blocks.file_source(2, source.name), blocks.short_to_float(), *stages, writer)
        graph.run()
        writer.close()
        writer.do_update()
        return np.fromfile(sink.name, np.complex64)


def is_installed_and_right(name: str, decimator: Decimator, chain: Chain) -> bool:
    """Its samples cannot be qddc's, but a tone in the band must come out alone, and at the right frequency."""
    down, line = chain.ratio()[1], 50
    times = np.arange(4096 * down)
    tone = 4000 * np.cos(math.tau * (line / 1024 / down - shift_turns(chain)) * times)
    output = decimator(chain, tone.astype(np.int16))
    if output is None:
        return False
    power = np.abs(np.fft.fft(output[-1024:])) ** 2
    if abs(len(output) - 4096) > 8 or not power[line] > 0.99 * power.sum():
        sys.exit(f"{name} does not do the chain's work")
    return True


CONTENDERS: dict[str, Decimator] = {"liquid-dsp (floats)": by_liquid, "GNU Radio (floats)": by_gnuradio}
