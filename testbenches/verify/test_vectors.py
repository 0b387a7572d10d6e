"""A vector set tells a design from its neighbours, and compare then names the slip."""
import json
import random

import numpy as np
import pytest

RECEIVER = {"adc.bits": 14, "mixer.shift": "-fs/4", "cic.stages": 4, "cic.decimation": 16, "cic.output_bits": 16,
            "cic.rounding": "half_even"}


def with_fixed_scale(bench, design):
    """The same hardware, with its pruning and its shift written out so that no other key moves them."""
    cic = bench.describe(design)["cic"]
    step = {"shift": cic["stage_bits"][-1] - design["cic.output_bits"], "bits": design["cic.output_bits"],
            "rounding": design["cic.rounding"], "overflow": design["cic.overflow"]}
    shorthand = "cic.output_bits", "cic.rounding", "cic.overflow"
    kept = {key: value for key, value in design.items() if key not in shorthand}
    return kept | {"cic.accumulator_bits": cic["accumulator_bits"], "cic.output_steps": [step],
                   "cic.pruning": [cic["accumulator_bits"] - bits for bits in cic["stage_bits"]]}


def neighbours(bench, design):
    """Each as the design that compare is given, the key, and its wrong value."""
    rules = {"negation": bench.negations, "rounding": bench.roundings, "pruning_rounding": bench.roundings,
             "overflow": ["saturate", "wrap"]}
    for key, present in design.items():
        yield from ((design, key, value) for value in rules.get(key.split(".")[1], []) if value != present)
    yield from ((design, "cic.offset", design["cic.offset"] + by) for by in (-1, 1))
    fixed = with_fixed_scale(bench, design)
    for stage in range(2 * design["cic.stages"]):
        for by in -1, 1:
            pruning = list(fixed["cic.pruning"])
            pruning[stage] += by
            if pruning == sorted(pruning) and pruning[0] >= 0:
                yield design, "cic.pruning", pruning
    minimal = bench.describe(fixed | {"cic.accumulator_bits": "minimal"})["cic"]["accumulator_bits"]
    yield fixed, "cic.accumulator_bits", minimal - 1


def worst_case(bench, design):
    """Every pattern of the two extreme codes that repeats with a quarter of the rate, each held until it settles."""
    extremes = np.array(bench.code_range(design))
    hold = design["cic.decimation"] * (design["cic.stages"] * design["cic.differential_delay"] + 8)
    patterns = [np.tile(extremes[[pattern >> phase & 1 for phase in range(4)]], hold) for pattern in range(16)]
    if design["adc.complex"]:
        return np.concatenate([np.column_stack([i, np.roll(i, k)]) for i in patterns for k in range(4)])
    return np.concatenate(patterns)


def agree(a, b):
    return np.array_equal(a[:len(b)], b[:len(a)])


def check_neighbours(bench, design, hints_per_key=1):
    bench.qddc("vectors", bench.save_design(design), "--output", "set")
    codes, expected = bench.load("set/input.txt"), bench.load("set/output.txt")
    assert np.array_equal(expected, bench.outputs(design, codes))
    excuse = np.concatenate([worst_case(bench, design), bench.noise(design, 10**6)])
    excuse_outputs = None
    told = {}
    for base, key, value in neighbours(bench, design):
        actual = bench.outputs(base | {key: value}, codes)[:-7]
        if not agree(actual, expected):
            told.setdefault(key, []).append((base, value, actual))
            continue
        excuse_outputs = bench.outputs(design, excuse) if excuse_outputs is None else excuse_outputs
        assert agree(bench.outputs(base | {key: value}, excuse), excuse_outputs), f"{key}={value} is not told apart"
    for key, cases in told.items():
        for base, value, actual in random.Random(0).sample(cases, min(hints_per_key, len(cases))):
            result = bench.qddc.json("compare", bench.save_design(base), "--input", "set/input.txt",
                                     "--actual", bench.save("actual.txt", actual), status=1)
            assert {"key": key, "value": str(value)} in result["hints"]
    return told


@pytest.mark.parametrize("seed", range(50))
def test_the_set_tells_a_random_design_from_its_neighbours(bench, seed):
    assert "cic.offset" in check_neighbours(bench, bench.random_design(1000 + seed))


@pytest.mark.parametrize("blocks", [
    {"fir.taps": 15, "fir.decimation": 2, "fir.rounding": "half_even", "fir.overflow": "saturate"},
    {"fir.coefficients": [3, -7, 21, -7, 3], "fir.output_bits": 12, "fir.rounding": "half_away", "cic.offset": -9},
    {"mixer.shift": "-23.7 MHz", "mixer.rounding": "half_up", "mixer.overflow": "wrap", "clock.lanes": 4},
], ids=["compensator", "given filter", "general mixer"])
def test_the_set_covers_the_other_blocks(bench, blocks):
    design = RECEIVER | {"adc.complex": False, "cic.decimation": 8, "cic.differential_delay": 1, "cic.offset": 7,
                         "cic.overflow": "saturate"} | blocks
    told = check_neighbours(bench, design)
    assert all(len(told[key]) == 7 for key in blocks if key.endswith("rounding"))
    manifest = json.loads((bench.folder / "set/manifest.json").read_text())
    assert manifest["corners"]["missed"] == []
    assert manifest["samples_in"] % design.get("clock.lanes", 1) == 0


def test_the_corners_that_it_reports_are_in_the_files(bench):
    report = bench.qddc.json("vectors", bench.save_design(RECEIVER), "--output", "set")
    codes = bench.load("set/input.txt")
    assert report["corners"]["missed"] == [] and len(codes) < 5000
    taps = np.ones(1)
    for _ in range(4):
        taps = np.convolve(taps, np.ones(16))
    sums = np.convolve(codes * np.resize([1, -1j, -1, 1j], len(codes)), taps)[15:len(codes):16]
    for channel in sums.real, sums.imag:
        assert (channel.min(), channel.max()) == (-16383 * 16**4 / 4, 16383 * 16**4 / 4)
    halves = np.concatenate([sums.real, sums.imag]) / 2**15
    below = np.floor(halves[halves % 1 == 0.5])
    for sign, negative in ("positive", False), ("negative", True):
        for parity, odd in ("even", 0), ("odd", 1):
            count = np.sum(((below < 0) == negative) & (below % 2 == odd))
            assert report["corners"]["hit"][f"cic tie, {sign} and {parity}"] == count > 0
    for phase in range(4):
        count = np.sum(codes[phase::4] == -8192)
        assert report["corners"]["hit"][f"most negative code in mixer phase {phase}"] == count


def test_a_corner_that_cannot_be_reached_is_reported_as_missed(bench):
    design = {"adc.bits": 8, "adc.coding": "unsigned", "cic.stages": 2, "cic.decimation": 4, "cic.output_bits": 8}
    missed = bench.qddc.json("vectors", bench.save_design(design), "--output", "set")["corners"]["missed"]
    assert missed == ["cic tie, negative and even", "cic tie, negative and odd"]


def test_the_files_agree_with_each_other(bench):
    design = bench.save_design(RECEIVER)
    report = bench.qddc.json("vectors", design, "--set", "adc.coding=offset_binary", "--output", "a/b")
    folder = bench.folder / "a/b"
    manifest = json.loads((folder / "manifest.json").read_text())
    assert manifest["format_version"] == 1 and manifest["segments"] == report["segments"]
    for stem, bits, total in ("input", 14, "samples_in"), ("output", 16, "samples_out"):
        values = bench.load(folder / f"{stem}.txt")
        words = (folder / f"{stem}.hex").read_text().split()
        assert [int(word, 16) for word in words] == list(values.ravel() % 2**bits)
        ends = np.cumsum([segment[f"{stem}s"] for segment in manifest["segments"]])
        assert [segment[f"first_{stem}"] for segment in manifest["segments"]] == [0, *ends[:-1]]
        assert ends[-1] == len(values) == manifest[total]
    bench.qddc("compare", folder / "design.toml", "--input", folder / "input.hex", "--actual", folder / "output.hex")
    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    bench.qddc("vectors", "design.toml", "--set", "adc.coding=offset_binary", "--output", folder)
    assert len(before) == 6 and before == {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("folder, words", [(".", "design.toml"), ("design.toml/set", "cannot write"), ("-", "folder")])
def test_a_bad_folder_costs_no_file(bench, folder, words):
    assert words in bench.qddc.json("vectors", bench.save_design(RECEIVER), "--output", folder, status=2)["error"]
    assert [path.read_text() for path in bench.folder.iterdir()] == [bench.toml(RECEIVER)]
