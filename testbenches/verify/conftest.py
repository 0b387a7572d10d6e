"""Random designs, and the golden model as the RTL whose outputs the commands are given."""
import importlib
import json
import random
import sys

import numpy as np
import pytest

ROUNDINGS = ["floor", "zero", "half_up", "half_down", "half_away", "half_zero", "half_even", "half_odd"]
NEGATIONS = ["widen", "wrap", "saturate", "invert"]


def toml_value(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml_value(entry)}" for key, entry in value.items()) + "}"
    return "[" + ", ".join(map(toml_value, value)) + "]" if isinstance(value, list) else json.dumps(value)


class Bench:
    """A design here is a dictionary such as {"adc.bits": 14, "cic.stages": 4}."""
    roundings = ROUNDINGS
    negations = NEGATIONS
    toml_value = staticmethod(toml_value)

    def __init__(self, qddc, golden):
        self.qddc, self.golden, self.folder = qddc, golden, qddc.folder

    @staticmethod
    def toml(design):
        return "".join(f"{key} = {toml_value(value)}\n" for key, value in {"adc.sample_rate": 1e8, **design}.items())

    @staticmethod
    def toml_of_tables(tables):
        return "".join(f"{key} = {toml_value(value)}\n" for key, value in tables.items())

    def save_design(self, design, name="design.toml"):
        (self.folder / name).write_text(self.toml(design))
        return name

    def save(self, name, samples):
        rows = np.asarray(samples).reshape(len(samples), -1).tolist()
        (self.folder / name).write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
        return name

    def load(self, name):
        return np.loadtxt(self.folder / name, dtype=np.int64)

    def describe(self, design):
        return self.qddc.json("describe", self.save_design(design, "described.toml"))

    def outputs(self, design, codes):
        return self.golden.Model(toml=design if isinstance(design, str) else self.toml(design)).process(codes)

    @staticmethod
    def code_range(design):
        low = -(1 << design["adc.bits"] - 1) if design.get("adc.coding", "twos_complement") == "twos_complement" else 0
        return low, low + (1 << design["adc.bits"]) - 1

    def noise(self, design, samples, seed=1):
        frame = design.get("adc.streams", 1), 2 if design.get("adc.complex") else 1
        shape = samples, *(length for length in frame if length > 1)
        return np.random.default_rng(seed).integers(*self.code_range(design), shape, endpoint=True)

    def assert_same_on_fresh_input(self, found, design):
        """`found` is what `match` reported. It may be wrong only in a key that it named as ambiguous."""
        fresh = self.noise(design, 20000, seed=2)
        expected = self.outputs(design, fresh)

        def gives_them(text):
            return np.array_equal(self.outputs(text, fresh)[:len(expected) - 8], expected[:-8])

        def with_change(change):
            self.qddc("run", "found.toml", "--set", "{key}={value}".format(**change), "--input",
                      self.save("fresh.txt", fresh), "--output", "fresh_out.txt")
            return np.array_equal(self.load("fresh_out.txt")[:len(expected) - 8].ravel(), expected[:-8].ravel())

        assert gives_them(found["design"]) or any(map(with_change, found["ambiguous"])), found["design"]

    def random_design(self, seed):
        """An ADC, often a multiplier-free mixer, and a CIC that is often pruned, by the book or by whim."""
        pick = random.Random(seed)
        decimation = pick.choice([2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 25, 32])
        stages = pick.randint(1, 5)
        design = {"adc.bits": pick.randint(6, 18), "adc.complex": pick.random() < 0.3,
                  "adc.coding": pick.choice(["twos_complement"] * 4 + ["offset_binary", "unsigned"])}
        if pick.random() < 0.65:
            design |= {"mixer.shift": pick.choice(["-fs/4", "-fs/4", "+fs/4", "fs/2"]),
                       "mixer.start_phase": pick.choice([0, 0, 1, 2, 3]), "mixer.negation": pick.choice(NEGATIONS)}
        design |= {"cic.stages": stages, "cic.decimation": decimation,
                   "cic.differential_delay": pick.choice([1, 1, 1, 2]),
                   "cic.offset": pick.choice([decimation - 1, 0, pick.randint(-stages * decimation, decimation + 3)]),
                   "cic.rounding": pick.choice(ROUNDINGS), "cic.overflow": pick.choice(["saturate", "wrap"])}
        full_bits = self.describe(design)["cic"]["accumulator_bits"]
        design["cic.output_bits"] = min(pick.randint(10, 20), full_bits)
        kind = pick.choice(["none", "hogenauer", "list"])
        if kind != "none":
            design |= {"cic.pruning": "hogenauer", "cic.pruning_rounding": pick.choice(["floor"] * 12 + ROUNDINGS)}
        if kind == "list":
            most = [full_bits - bits for bits in self.describe(design)["cic"]["stage_bits"]]
            wanted = [pick.choice([0, max(lost - pick.randint(0, 3), 0), lost]) for lost in most]
            design["cic.pruning"] = np.maximum.accumulate(wanted).tolist()
        return design


@pytest.fixture
def bench(qddc, build):
    sys.path.insert(0, str(build / "lib" / "qddc"))
    try:
        return Bench(qddc, importlib.import_module("qddc"))
    finally:
        sys.path.pop(0)
