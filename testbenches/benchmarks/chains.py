"""The chains that the benchmark races, as the tables of their design files."""
import json
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

Table = dict[str, Any]


@dataclass
class Chain:
    bits: int
    complex: bool
    blocks: list[Table]

    def toml(self) -> str:
        def text(value: Any) -> str:
            if isinstance(value, dict):
                return "{" + ", ".join(f"{key} = {text(item)}" for key, item in value.items()) + "}"
            return "[" + ", ".join(map(text, value)) + "]" if isinstance(value, list) else json.dumps(value)

        tables = {f"b{k}": block for k, block in enumerate(self.blocks)}
        adc = {"sample_rate": 100e6, "bits": self.bits, "complex": self.complex}
        design = {"chain": list(tables), "adc": adc, **tables}
        return "".join(f"{key} = {text(value)}\n" for key, value in design.items())

    def ratio(self) -> tuple[int, int]:
        """Up and down."""
        up, down = (math.prod(block.get(key, 1) for block in self.blocks) for key in ("interpolation", "decimation"))
        return up, down


def to(bits: int, shift: int, rounding: str = "half_up", **more: Any) -> Table:
    return {"output_steps": [{"shift": shift, "rounding": rounding, "bits": bits, **more}]}


def rate(factor: int) -> Table:
    """A negative factor interpolates."""
    return {"decimation": factor} if factor > 0 else {"interpolation": -factor}


def quarter() -> Table:
    return {"kind": "mixer", "shift": "-fs/4"}


def oscillator(step: int, table_bits: int, amplitude_bits: int, output: Table) -> Table:
    return {"kind": "mixer", "phase_step": step, "table_bits": table_bits, "amplitude_bits": amplitude_bits, **output}


def cordic(step: int, stages: int, guard_bits: int, output: Table) -> Table:
    return {"kind": "cordic", "phase_step": step, "stages": stages, "guard_bits": guard_bits,
            "angle_bits": stages + 4, **output}


def cic(stages: int, factor: int, output: Table) -> Table:
    return {"kind": "cic", "stages": stages, **rate(factor), **output}


def low_pass(count: int, band: int, scale_bits: int) -> list[int]:
    """A windowed sinc that passes one `band`th, with a gain of 2^scale_bits. A band of 2 makes a half-band."""
    ideal = np.sinc((np.arange(count) - (count - 1) / 2) / band) / band
    return [round(tap) for tap in ideal * np.kaiser(count + 2, 6.5)[1:-1] * 2 ** scale_bits]


def fir(count: int, factor: int, scale_bits: int, output: Table, band: int = 0, **more: Any) -> Table:
    return {"kind": "fir", "coefficients": low_pass(count, band or abs(factor), scale_bits), **rate(factor), **output,
            **more}


def halving_tree(count: int, output: Table) -> Table:
    """Halves each symmetric pair of taps, multiplies it, and rounds the product."""
    taps = low_pass(count, 3, 15)
    return {"kind": "fir", "decimation": 2, **output, "tree": [
        {"sum": [k, count - 1 - k], "steps": [{"shift": 1}, {"multiply": tap, "shift": 6, "rounding": "half_up"}]}
        for k, tap in enumerate(taps[:count // 2]) if tap]}


HEADLINE = {
    "W4": Chain(14, False, [quarter(), fir(11, 2, 15, to(16, 14)), fir(19, 2, 15, to(16, 15)),
                            fir(55, 2, 15, to(16, 15))]),
    "W5": Chain(14, False, [oscillator(-894784853, 12, 16, to(16, 13)), cic(5, 64, to(20, 26)),
                            fir(21, 2, 15, to(20, 15), 3), fir(63, 2, 15, to(20, 15), 3)]),
    "W6": Chain(14, False, [cordic(-1234567891, 16, 4, to(16, 4)), cic(4, 16, to(18, 14)), fir(31, 2, 15, to(18, 15))]),
    "W7": Chain(16, True, [fir(47, -2, 15, to(16, 14)), cic(4, -8, to(16, 9)),
                           oscillator(987654321, 12, 16, to(16, 16))]),
}

VARIED = [
    Chain(14, False, [quarter(), fir(11, 2, 15, to(16, 14))]),
    Chain(16, True, [fir(55, 2, 15, to(16, 15))]),
    Chain(12, True, [fir(32, 1, 14, to(14, 14), 3)]),
    Chain(12, True, [fir(45, 3, 16, to(16, 12)), fir(61, 5, 17, to(18, 15))]),
    Chain(16, False, [quarter(), fir(15, 2, 17, to(18, 15)), fir(23, 2, 17, to(18, 17)), fir(47, 2, 17, to(18, 17))]),
    Chain(14, False, [quarter(), fir(96, 8, 18, to(16, 16))]),
    Chain(8, True, [quarter(), cic(3, 10, to(16, 3)), fir(35, 2, 15, to(16, 15), 3)]),
    Chain(12, False, [oscillator(305419897, 10, 12, to(14, 10)), cic(3, 5, to(16, 5, "floor")),
                      fir(19, 2, 15, to(16, 15))]),
    Chain(16, False, [oscillator(-1717986919, 14, 18, to(18, 15)), cic(5, 25, to(24, 18)),
                      fir(63, 2, 17, to(24, 17), 3)]),
    Chain(14, True, [oscillator(123456789, 12, 16, to(16, 14)), fir(11, 2, 15, to(16, 15)),
                     fir(31, 2, 15, to(16, 15))]),
    Chain(16, True, [oscillator(2023406815, 16, 16, to(24, 8)), cic(4, 100, to(24, 27)), fir(31, 2, 17, to(24, 17))]),
    Chain(14, False, [quarter(), cic(4, 4, to(18, 4)), oscillator(-76543211, 12, 16, to(18, 15)),
                      cic(5, 32, to(20, 23))]),
    Chain(12, True, [cordic(715827883, 12, 3, to(14, 3)), cic(3, 8, to(16, 7)), fir(27, 2, 15, to(16, 15))]),
    Chain(16, True, [cordic(-390451573, 20, 6, to(24, 0)), cic(4, 50, to(24, 23)), fir(31, 2, 17, to(24, 17))]),
    Chain(16, True, [fir(43, -2, 15, to(16, 14)), fir(19, -2, 15, to(16, 14)), fir(11, -2, 15, to(16, 14)), quarter()]),
    Chain(12, True, [fir(48, -4, 16, to(18, 8)), cic(5, -25, to(18, 19)), cordic(536870913, 16, 3, to(16, 6))]),
    Chain(14, True, [fir(60, -5, 16, to(16, 12)), oscillator(-1145324613, 10, 14, to(14, 15))]),
    Chain(16, True, [fir(71, -3, 15, to(16, 14)), fir(33, 4, 16, to(16, 16))]),
]

# Arithmetic that is not one exact sum.
AWKWARD = {
    "`product_steps`": Chain(14, True, [fir(31, 2, 15, to(16, 7), 3,
                                            product_steps=[{"shift": 6, "rounding": "half_up"}])]),
    "`tree`": Chain(14, True, [halving_tree(32, to(16, 6))]),
    "`error_feedback`": Chain(14, True, [{"kind": "scale", **to(8, 6, "floor", error_feedback=True)}]),
    "`dc_blocker`": Chain(14, True, [{"kind": "dc_blocker", "pole_bits": 10}]),
}
