"""`vectors` and `compare` on chains of any blocks. QDDC_CHAINS=50 makes the random chains a full campaign."""
import copy
import functools
import itertools
import os
import random
import re
import tomllib

import numpy as np
import pytest

SEEDS = range(int(os.environ["QDDC_CHAINS"])) if "QDDC_CHAINS" in os.environ else [1]
TUNER = {"adc.bits": 12, "chain": ["dc_blocker", "cordic", "cic", "hb"], "dc_blocker.pole_bits": 6,
         "cordic.shift": "-13.1 MHz", "cordic.stages": 10, "cic.stages": 3, "cic.decimation": 5, "cic.output_bits": 16,
         "hb.kind": "fir", "hb.coefficients": [-1, 0, 9, 16, 9, 0, -1], "hb.decimation": 2, "hb.output_bits": 16}


def slips(bench, design, described):
    """Each subtle slip that the manual lists, as the path of its key and its wrong value."""
    def of_step(path, step):
        if len(path) == 1 or step.get("shift", 0) > 0:
            yield from ((path + ["rounding"], rule) for rule in bench.roundings if rule != step.get("rounding"))
        if "bits" in step or len(path) == 1:
            yield from ((path + ["overflow"], rule) for rule in ("saturate", "wrap") if rule != step.get("overflow"))

    choices = {"mixer": {"negation": bench.negations}, "cic": {"pruning_rounding": bench.roundings},
               "cordic": {"stage_rounding": bench.roundings, "fold_at": ["input", "output"],
                          "zero_angle": ["positive", "negative"]}}
    for name, block in described["blocks"].items():
        table = design[name]
        for key in "output_steps", "product_steps", "feedback_steps":
            for k, step in enumerate(table.get(key, [])):
                yield from of_step([name, key, k], step)
        if "output_steps" not in table:
            yield from of_step([name], table)
        for key, values in choices.get(block["kind"], {}).items():
            yield from (([name, key], value) for value in values if value != table.get(key))
        for key in {"offset", "delay"} & block.keys():
            yield from (([name, key], block[key] + by) for by in (-1, 1))


def with_slip(design, path, value):
    changed = place = copy.deepcopy(design)
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    return changed


def changes_nothing(path, value, described):
    """Whether a slip only writes out a default, or gives a rule to a step that drops no bits."""
    block = described["blocks"][path[0]]
    step = (block.get("output_steps") or [{}])[0]
    is_unpruned = set(block.get("stage_bits", [])) == {block.get("accumulator_bits")}
    return len(path) == 2 and (value in (block.get(path[1]), step.get(path[1])) or
                               (path[1] == "rounding" and step.get("shift", 1) <= 0) or
                               (path[1] == "pruning_rounding" and is_unpruned))


def agree(a, b):
    return np.array_equal(a[:len(b)], b[:len(a)])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_set_tells_every_neighbour_that_a_million_random_samples_do(bench, program, seed):
    program("random_chains")(".", 7000 + seed, 1, *(["interpolation", "streams"] if seed % 3 == 2 else []))
    design = tomllib.loads((bench.folder / "000.toml").read_text())
    flat = {f"adc.{key}": value for key, value in design["adc"].items()}
    described = bench.qddc.json("describe", "000.toml")
    bench.qddc("vectors", "000.toml", "--output", "set")
    streams = flat.get("adc.streams", 1)
    shape = [length for length in (streams, 1 + flat.get("adc.complex", False)) if length > 1]
    codes = bench.load("set/input.txt").reshape(-1, *shape)

    def outputs(tables, samples):
        return bench.outputs(bench.toml_of_tables(tables), samples)

    expected = outputs(design, codes)
    assert np.array_equal(expected.ravel(), bench.load("set/output.txt").ravel())
    noise = np.random.default_rng(seed).integers(*bench.code_range(flat), (10**6 // streams, *shape), endpoint=True)
    if flat.get("adc.coding") == "bipolar":
        noise = 2 * noise - 1
    told, alike = [], {}
    for path, value in slips(bench, design, described):
        key = re.sub(r"\.(\d+)\.", r"[\1].", ".".join(map(str, path)))
        slipped = with_slip(design, path, value)
        try:
            actual = outputs(slipped, codes)[:len(expected) - 7]
        except bench.golden.Error:
            continue  # This block has no such key.
        if not agree(actual, expected):
            told.append((key, value, actual))
        elif not changes_nothing(path, value, described):
            alike.setdefault(key, []).append((path, value))
    # Noise is slow, so slips of different keys go through it together.
    noise_outputs = outputs(design, noise) if alike else None
    for group in itertools.zip_longest(*alike.values()):
        slipped = functools.reduce(lambda so_far, slip: with_slip(so_far, *slip), filter(None, group), design)
        if not agree(outputs(slipped, noise), noise_outputs):
            assert [slip for slip in filter(None, group)
                    if not agree(outputs(with_slip(design, *slip), noise), noise_outputs)] == [], "not told apart"
    random.Random(seed).shuffle(told)
    for key, value, actual in {slip[0].split(".")[0]: slip for slip in told}.values():
        result = bench.qddc.json("compare", "000.toml", "--input", "set/input.txt", "--allow-missing", 1000,
                                 "--actual", bench.save("actual.txt", actual), status=1)
        assert {"key": key, "value": str(value)} in result["hints"]


@pytest.mark.parametrize("front", [{}, {"cic.stages": 3, "cic.decimation": 4, "cic.output_bits": 15}],
                         ids=["alone", "behind a CIC"])
def test_a_set_tells_a_firs_tie_rule_from_all_the_others(bench, front):
    taps = [-70123, 198457, 2611903, 3001338, 2611903, 198457, -70123]
    design = {"adc.bits": 14, "fir.coefficients": taps} | front

    def with_rule(rule):
        return design | {"fir.output_steps": [{"shift": 23, "bits": 16, "rounding": rule}]}

    report = bench.qddc.json("vectors", bench.save_design(with_rule("half_even")), "--output", "set")
    codes, expected = bench.load("set/input.txt"), bench.load("set/output.txt")
    values = bench.outputs({"adc.bits": 14} | front, codes)
    sums = np.convolve(values, taps)[:len(values)]
    below = sums[sums % 2**23 == 2**22] >> 23
    assert {(value < 0, value % 2) for value in below} == {(False, 0), (False, 1), (True, 0), (True, 1)}
    assert sum(hits for name, hits in report["corners"]["hit"].items() if name.startswith("fir tie")) == len(below)
    assert [rule for rule in bench.roundings if agree(bench.outputs(with_rule(rule), codes), expected)] == ["half_even"]


def test_a_set_reaches_ties_and_both_rails_deep_in_a_chain(bench):
    design = TUNER | {"chain": [*TUNER["chain"], "scale"], "scale.output_steps": [{"shift": 2, "bits": 11}]}
    corners = bench.qddc.json("vectors", bench.save_design(design), "--output", "set")["corners"]
    # The guard bits are still zeros in the CORDIC's first stages, so these drop nothing.
    assert {name.split()[0] for name in corners["missed"] if " tie" in name} == {"cordic.stages[1]", "cordic.stages[2]"}
    values = bench.outputs(TUNER, bench.load("set/input.txt"))
    for rail in values.T:
        assert rail.min() < -4096 and rail.max() > 4095
        assert {(value < 0, value % 8) for value in rail[abs(rail) < 4090] if value % 4 == 2} == \
            {(False, 2), (False, 6), (True, 2), (True, 6)}


def compare(bench, design, codes, actual, *options, status=1):
    return bench.qddc.json("compare", bench.save_design(design), "--input", bench.save("in.txt", codes),
                           "--actual", bench.save("actual.txt", actual), *options, status=status)


def test_a_mismatch_can_be_followed_down_a_chain(bench):
    codes = bench.noise(TUNER, 2000)
    for count, name in enumerate(TUNER["chain"], 1):
        actual = bench.outputs(TUNER | {"cic.rounding": "half_up", "chain": TUNER["chain"][:count]}, codes)
        result = compare(bench, TUNER, codes, actual, "--at", name, status=int(count > 2))
        assert ({"key": "cic.rounding", "value": "half_up"} in result["hints"]) == (count > 2)
    assert 'has no block "fir"' in compare(bench, TUNER, codes, actual, "--at", "fir", status=2)["error"]


@pytest.mark.parametrize("key, value", [("cordic.start_phase", 77), ("cordic.stages", 12), ("dc_blocker.delay", 3),
                                        ("hb.offset", -90), ("cic.offset", -700), ("hb.decimation", 5)])
def test_hints_cover_every_block_and_reach_far(bench, key, value):
    codes = bench.noise(TUNER, 6000)
    result = compare(bench, TUNER, codes, bench.outputs(TUNER | {key: value}, codes)[:-2])
    assert {"key": key, "value": str(value)} in result["hints"]


def test_a_mismatch_in_one_of_several_streams_is_shown_as_a_frame(bench):
    design = {"adc.bits": 8, "adc.streams": 2, "fir.coefficients": [1, 3], "fir.interpolation": 2}
    result = compare(bench, design, [[5, -7], [1, 2]], [[5, -7], [15, -21], [1, 2], [3, 7]])
    assert result["first_mismatch"] == {"index": 3, "expected": [3, 6], "actual": [3, 7]}


def test_compare_says_which_corners_the_input_never_hit(bench):
    design = {"adc.bits": 8, "chain": ["scale"], "scale.output_steps": [{"shift": 1, "bits": 6}]}
    codes = np.array([1, 5, -1, 100, 0])
    corners = compare(bench, design, codes, np.clip(codes >> 1, -32, 31), status=0)["corners"]
    assert {name: hits for name, hits in corners["hit"].items() if name.startswith("scale")} == {
        "scale tie, positive and even": 2, "scale tie, negative and odd": 1, "scale high rail": 1}
    assert {"most negative code", "scale tie, positive and odd", "scale tie, negative and even",
            "scale low rail"} <= set(corners["missed"])
    text = bench.qddc("compare", "design.toml", "--input", "in.txt", "--actual", "actual.txt").stdout
    assert "never hit" in text and "  scale low rail\n" in text
