"""Runs qddc on a sample file, with a design that is an ADC alone, so that the output is the input as it was read."""
from dataclasses import dataclass

import numpy as np
import pytest


@dataclass
class Reading:
    report: dict
    samples: list = None

    @property
    def warnings(self):
        """By code, without those about the design's rate or the spectrum."""
        others = {"rate-differs", "no-spectrum", "methods-disagree", "harmonic-hidden", "spur-beside-harmonic"}
        return {w["code"]: w["message"] for w in self.report["warnings"] if w["code"] not in others}


class Files:
    def __init__(self, qddc):
        self.qddc = qddc

    def save(self, name, content):
        (self.qddc.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def design(self, bits=12, iq=False):
        return self.save("adc.toml", f"[adc]\nsample_rate = 1e6\nbits = {bits}\ncomplex = {str(iq).lower()}\n")

    def run(self, name, *arguments, **adc):
        report = self.qddc.json("run", self.design(**adc), "--input", name, "--output", "out.npy", *arguments)
        return Reading(report, np.load(self.qddc.folder / "out.npy").tolist())

    def refusal(self, name, *arguments, **adc):
        return self.qddc.json("run", self.design(**adc), "--input", name, *arguments, status=2)["error"]

    def measure(self, name, *arguments):
        return Reading(self.qddc.json("measure", name, *arguments))

    def compare(self, expected, name, *arguments, status=0, **adc):
        np.savetxt(self.qddc.folder / "in.txt", expected, "%d")
        return Reading(self.qddc.json("compare", self.design(**adc), "--input", "in.txt", "--actual", name, *arguments,
                                      status=status))


@pytest.fixture
def files(qddc):
    return Files(qddc)
