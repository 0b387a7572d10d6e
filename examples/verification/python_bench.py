"""Checks a NumPy prototype of the down-converter against the golden model."""
import sys

import numpy as np
import qddc

codes = np.random.default_rng(1).integers(-2048, 2048, 4000, dtype=np.int16)

mixed = codes * np.resize([1, -1j, -1, 1j], codes.size)
taps = np.convolve(np.ones(8), np.ones(8))
filtered = np.convolve(mixed, taps)[6:codes.size:8]
prototype = np.floor(np.column_stack([filtered.real, filtered.imag]) / 8 + 0.5)

with qddc.Model("ddc.toml") as model:
    expected = model.process(codes)

if not np.array_equal(prototype, expected):
    sys.exit("FAIL: the prototype's outputs are not as expected")
print(f"PASS: {len(expected)} compared")
