"""The qddc golden model, for cocotb testbenches and notebooks. NumPy is needed only to pass or get arrays."""
from __future__ import annotations

import ctypes
import math
import operator
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, Iterable, Sequence, Union, overload

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

__all__ = ["Error", "Model", "Sample"]

Sample = Union[int, tuple["Sample", ...]]
"""A value of a real signal, or the (I, Q) of a complex one. With several streams, a tuple has one for each."""


class Error(ValueError):
    """A bad design, code or call. The model is as it was before the call."""


def _load() -> ctypes.CDLL:
    name = "libqddc_golden.so.1"
    beside = Path(__file__).resolve().parent.parent.parent / name
    library = ctypes.CDLL(os.environ.get("QDDC_GOLDEN_LIBRARY") or (str(beside) if beside.exists() else name))
    pointer, text, size = ctypes.c_void_p, ctypes.c_char_p, ctypes.c_size_t
    int32, int64 = ctypes.c_int, ctypes.c_int64
    signatures: dict[str, tuple[Any, list[Any]]] = {
        "open": (pointer, [text]),
        "open_tapped": (pointer, [text]),
        "open_file": (pointer, [text, int32]),
        "last_error": (text, []),
        "property": (int64, [pointer, text]),
        "outputs_for": (int64, [pointer, size]),
        "process_i16": (int64, [pointer, pointer, size, pointer, size]),
        "process_i64": (int64, [pointer, pointer, size, pointer, size]),
        "tap": (int32, [pointer, int32, int32, pointer]),
        "block_tap": (int32, [pointer, text, int32, int32, pointer]),
        "set_decimation": (int32, [pointer, int32, int32]),
        "set": (int32, [pointer, text, text]),
        "reset": (None, [pointer]),
        "close": (None, [pointer]),
    }
    for suffix, (result, arguments) in signatures.items():
        function = getattr(library, f"qddc_{suffix}")
        function.restype, function.argtypes = result, arguments
    return library


_c = _load()


def _checked(status: int) -> int:
    if status < 0:
        raise Error(_c.qddc_last_error().decode(errors="replace"))
    return status


def _integer(value: Any, bits: int) -> int:
    """ctypes would silently drop the bits that do not fit."""
    try:
        whole = operator.index(value)
    except TypeError:
        raise Error(f"{value!r} is not an integer") from None
    if not -(1 << bits - 1) <= whole < 1 << bits - 1:
        raise Error(f"{whole} is out of range")
    return whole


def _signed(words: Iterable[int]) -> int:
    value = sum(word << 32 * k for k, word in enumerate(words))
    return value - (value >> 255 << 256)


def _shape(streams: int, channels: int) -> tuple[int, ...]:
    """Of one sample."""
    return tuple(length for length in (streams, channels) if length > 1)


def _flattened(samples: list[Any], shape: tuple[int, ...]) -> list[Any]:
    for length in shape:
        if not all(hasattr(sample, "__len__") and len(sample) == length for sample in samples):
            raise Error(f"this ADC's samples have the shape {shape}: a value for each of several streams, and an "
                        "(I, Q) pair where it is complex")
        samples = [part for sample in samples for part in sample]
    return samples


def _grouped(values: list[Any], shape: tuple[int, ...]) -> list[Any]:
    for length in reversed(shape):
        values = list(zip(*[iter(values)] * length))
    return values


class Model:
    """One design's arithmetic, with its state kept from call to call. Use a model from one thread at a time."""

    _handle: int | None = None

    def __init__(self, path: str | os.PathLike[str] | None = None, *, toml: str | None = None, tapped: bool = False):
        """Opens a design file, or a design's text. Taps and set_decimation() need `tapped`, which is slower."""
        if path is not None and toml is None:
            self._handle = _c.qddc_open_file(os.fsencode(path), tapped)
        elif toml is not None and path is None:
            self._handle = (_c.qddc_open_tapped if tapped else _c.qddc_open)(toml.encode())
        else:
            raise Error("give either the path of a design file, or its text as toml=")
        _checked(0 if self._handle else -1)
        self.input_bits = self._property("input_bits")
        self.input_channels = self._property("input_channels")
        self.input_signed = bool(self._property("input_signed"))
        self.output_bits = self._property("output_bits")
        self.output_channels = self._property("output_channels")
        self.output_signed = bool(self._property("output_signed"))
        self.input_streams = self._property("input_streams")
        self.output_streams = self._property("output_streams")
        self._input_shape = _shape(self.input_streams, self.input_channels)
        self._output_shape = _shape(self.output_streams, self.output_channels)

    @overload
    def process(self, codes: NDArray[Any]) -> NDArray[np.int64]: ...

    @overload
    def process(self, codes: Sequence[int | Sequence[Any]]) -> list[Sample]: ...

    def process(self, codes: Any) -> Any:
        """The outputs that these ADC codes trigger: a list for a list, and an array for an array.

        A complex sample is an (I, Q) pair in a list, and a row of two in an array. Several streams add a level: an
        array's shape is then (n, streams) or (n, streams, 2).
        """
        return self._process_array(codes) if hasattr(codes, "dtype") else self._process_list(list(codes))

    def push(self, code: int | Sequence[Any]) -> Sample | None:
        """The output that one ADC sample triggers, if any."""
        if _c.qddc_outputs_for(self._open(), 1) > 1:
            raise Error("this sample triggers several outputs; call process([sample]), which returns them all")
        outputs = self._process_list([code])
        return outputs[0] if outputs else None

    def tap(self, tap: int, channel: int = 0) -> int:
        """The latest value at the mixer's output (tap 0), an integrator (1 to N) or a comb (N + 1 to 2N)."""
        words = (ctypes.c_uint32 * 8)()
        _checked(_c.qddc_tap(self._open(), _integer(tap, 32), _integer(channel, 32), words))
        return _signed(words)

    def block_tap(self, block: str, tap: int = 0, channel: int = 0) -> int:
        """The latest output (tap 0) or register of the block of this name. Channel 2k is stream k's I, 2k + 1 its Q."""
        words = (ctypes.c_uint32 * 8)()
        _checked(_c.qddc_block_tap(self._open(), block.encode(), _integer(tap, 32), _integer(channel, 32), words))
        return _signed(words)

    def set_decimation(self, decimation: int, reset: bool = False) -> None:
        """Changes the CIC's decimation after its next output, and with `reset` clears the CIC then too."""
        _checked(_c.qddc_set_decimation(self._open(), _integer(decimation, 32), reset))

    def set(self, key: str, value: object) -> None:
        """Changes a key from the next sample on, as an entry of [[changes]] does: set("mixer.shift", "-30.1 MHz")."""
        _checked(_c.qddc_set(self._open(), key.encode(), str(value).encode()))

    def reset(self) -> None:
        _c.qddc_reset(self._open())

    def close(self) -> None:
        if self._handle:
            _c.qddc_close(self._handle)
            self._handle = None

    __del__ = close

    def __enter__(self) -> Model:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> str:
        raise TypeError("a qddc.Model cannot be copied or pickled; open another")

    def _open(self) -> int:
        if not self._handle:
            raise Error("this model is closed")
        return self._handle

    def _property(self, name: str) -> int:
        return _checked(_c.qddc_property(self._open(), name.encode()))

    def _values_for(self, samples: int) -> int:
        return _checked(_c.qddc_outputs_for(self._open(), samples)) * math.prod(self._output_shape)

    def _process_list(self, codes: list[Any]) -> list[Sample]:
        values = _flattened(codes, self._input_shape)
        given = (ctypes.c_int64 * len(values))(*(_integer(value, 64) for value in values))
        out = (ctypes.c_int64 * self._values_for(len(codes)))()
        _checked(_c.qddc_process_i64(self._open(), given, len(codes), out, len(out)))
        return _grouped(list(out), self._output_shape)

    def _process_array(self, codes: NDArray[Any]) -> NDArray[np.int64]:
        import numpy as np

        if codes.dtype.kind not in "iu":
            raise Error(f"an array of {codes.dtype} holds no ADC codes; round it to integers, I and Q in two columns")
        if codes.ndim == 0 or codes.shape[1:] != self._input_shape:
            wanted = str(("n", *self._input_shape)).replace("'", "")
            raise Error(f"this ADC needs the shape {wanted}, not {codes.shape}")
        if codes.dtype.kind == "u" and codes.itemsize == 8 and codes.size:
            _integer(codes.max(), 64)
        is_narrow = codes.dtype == (np.int16 if self.input_signed else np.uint16)
        given = np.require(codes, codes.dtype if is_narrow else np.int64, ["C", "A"])
        out = np.empty(self._values_for(len(given)), np.int64)
        process = _c.qddc_process_i16 if is_narrow else _c.qddc_process_i64
        _checked(process(self._open(), given.ctypes.data, len(given), out.ctypes.data, out.size))
        return out.reshape(-1, *self._output_shape)
