"""qddc match finds a design from data alone, and writes none that is not exact."""
import random
import tomllib

import numpy as np
import pytest

CORE = {"adc.bits": 12, "cic.stages": 3, "cic.decimation": 8, "cic.offset": -5, "cic.output_bits": 14,
        "cic.rounding": "half_even"}


def match(bench, codes, actual, *pins, status=0):
    sets = [word for pin in pins for word in ("--set", pin)]
    return bench.qddc.json("match", "--input", bench.save("in.txt", codes), "--actual", bench.save("out.txt", actual),
                           "--output", "found.toml", *sets, status=status)


def found_design(bench):
    return (bench.folder / "found.toml").read_text()


def capture_of(bench, design):
    low, high = bench.code_range(design)
    codes = bench.noise(design, 6144)
    codes[4096:5120], codes[5120:] = low, high
    return codes, bench.outputs(design, codes)[:-2]


def assert_found(bench, design):
    codes, actual = capture_of(bench, design)
    found = match(bench, codes, actual, f"adc.bits={design['adc.bits']}",
                  f"adc.coding={design.get('adc.coding', 'twos_complement')}")
    assert np.array_equal(bench.outputs(found_design(bench), codes)[:len(actual)], actual)
    bench.assert_same_on_fresh_input(found, design)


def test_published_cores_are_found_wherever_their_outputs_vary(bench, data):
    unsolved = []
    for case in sorted((data / "rtl").iterdir()):
        truth = tomllib.loads((case / "design.toml").read_text())
        codes, actual = bench.load(case / "input.txt"), bench.load(case / "output.txt")
        is_determined = len(actual) > 12
        match(bench, codes, actual, f"adc.bits={truth['adc']['bits']}",
              f"adc.coding={truth['adc'].get('coding', 'twos_complement')}", status=0 if is_determined else 1)
        if not is_determined:
            unsolved.append(case.name)
            continue
        assert np.array_equal(bench.outputs(found_design(bench), codes)[:len(actual)], actual), case.name
        for key in "stages", "decimation", "offset":
            assert tomllib.loads(found_design(bench)).get("cic", {}).get(key) == truth.get("cic", {}).get(key)
    assert len(unsolved) <= 1


@pytest.mark.parametrize("seed", range(24))
def test_a_random_design_is_found(bench, seed):
    assert_found(bench, bench.random_design(seed))


@pytest.mark.parametrize("seed", range(4))
def test_a_gain_multiplier_is_found(bench, seed):
    design = bench.random_design(100 + seed) | {"cic.gain_correction": True, "cic.overflow": "saturate"}
    assert_found(bench, design | {"cic.decimation": random.Random(seed).choice([5, 6, 10]), "cic.pruning": "none"})


@pytest.mark.parametrize("changes", [
    {"cic.output_steps": [{"shift": 4, "rounding": "half_up", "bits": 18},
                          {"shift": 2, "rounding": "half_odd", "bits": 15}]},
    {"cic.output_steps": [{"shift": 5, "rounding": "half_up", "bits": 17},
                          {"multiply": 1229, "shift": 11, "bits": 16}]},
    {"cic.output_steps": [{"multiply": -1, "shift": 3, "bits": 19}]},
    {"cic.output_steps": [{"shift": 6, "bits": 14}]},
    {"cic.stages": 9, "cic.decimation": 20, "cic.differential_delay": 3, "cic.output_bits": 24},
    {"cic.stages": 1, "cic.decimation": 1, "cic.offset": -3, "mixer.shift": "+fs/4"},
    {"mixer.sequence": [[1, 0], [0, 0], [-1, 0], [0, 0]], "cic.output_bits": 16},
    {"cic.decimation": 100, "cic.offset": 17},
    {"cic.stages": 5, "cic.decimation": 64, "cic.offset": -172, "cic.output_bits": 16, "cic.pruning": "hogenauer"},
], ids=["two roundings", "rounded then multiplied", "negated", "clipped", "wide", "only delayed", "one channel",
        "short", "short and pruned"])
def test_an_unusual_core_is_found(bench, changes):
    assert_found(bench, {"adc.bits": 12, "cic.stages": 3, "cic.decimation": 8} | changes)


def test_its_own_vector_set_is_enough(bench):
    design = CORE | {"mixer.negation": "saturate", "cic.pruning": "hogenauer"}
    bench.qddc("vectors", bench.save_design(design), "--output", "set")
    result = match(bench, bench.load("set/input.txt"), bench.load("set/output.txt"), "adc.bits=12")
    fresh = bench.noise(design, 20000, seed=2)
    assert np.array_equal(bench.outputs(result["design"], fresh), bench.outputs(design, fresh))


def test_settings_that_the_data_cannot_tell_apart_are_named_until_they_are_pinned(bench):
    design = CORE | {"adc.bits": 20, "cic.output_bits": 10}
    codes = bench.noise(design, 2000)
    actual = bench.outputs(design, codes)
    assert {"key": "cic.rounding", "value": "half_even"} in match(bench, codes, actual, "adc.bits=20")["ambiguous"]
    pinned = match(bench, codes, actual, "adc.bits=20", "cic.rounding=half_even", "cic.output_bits=10")
    assert tomllib.loads(pinned["design"])["cic"]["rounding"] == "half_even"
    assert "cic.rounding" not in [change["key"] for change in pinned["ambiguous"]]


@pytest.mark.parametrize("changes, pin", [
    ({"cic.gain_correction": True, "cic.output_bits": 16}, "cic.output_bits=16"),
    ({"cic.gain_correction": True, "cic.output_bits": 16}, "cic.gain_correction=true"),
    ({"cic.gain_correction": True, "cic.output_bits": 16}, "cic.rounding=floor"),
    ({"cic.output_steps": [{"multiply": 1229, "shift": 17, "bits": 18}]}, "cic.output_bits=18"),
    ({"cic.output_steps": [{"shift": 4, "rounding": "half_up", "bits": 19},
                           {"shift": 2, "rounding": "half_odd", "bits": 17}]}, "cic.rounding=half_odd")])
def test_a_true_pin_of_the_output_does_not_hide_a_multiplier_or_a_step(bench, changes, pin):
    codes, actual = capture_of(bench, {"adc.bits": 12, "cic.stages": 3, "cic.decimation": 10} | changes)
    result = match(bench, codes, actual, "adc.bits=12", pin)
    assert np.array_equal(bench.outputs(result["design"], codes)[:len(actual)], actual)


def test_a_pinned_general_mixer_and_pruning_are_obeyed(bench):
    design = CORE | {"mixer.shift": "-12.3 MHz", "cic.pruning": [0, 1, 2, 4, 4, 6]}
    codes = bench.noise(design, 3000)
    result = match(bench, codes, bench.outputs(design, codes), "mixer.shift=-12.3 MHz", "cic.pruning=[0,1,2,4,4,6]")
    assert tomllib.loads(result["design"])["cic"]["offset"] == -5
    assert "assumed-bits" in [warning["code"] for warning in result["warnings"]]


def test_one_wrong_sample_leaves_the_old_file_and_reports_the_closest(bench):
    codes = bench.noise(CORE, 2400)
    actual = bench.outputs(CORE, codes)
    actual[200] += 1000
    (bench.folder / "found.toml").write_text("mine")
    result = match(bench, codes, actual, "adc.bits=12", "cic.pruning=none", status=1)
    assert (result["match"], result["design"], result["closest"]["equal"]) == (False, None, 299)
    assert found_design(bench) == "mine"


@pytest.mark.parametrize("spoil, pins, words", [
    (lambda actual: actual[::-1], [], "no mixer and CIC explains"),
    (lambda actual: actual * 0, [], "too few"),
    (lambda actual: actual, ["cic.stages=4", "cic.pruning=none"], "N = 4"),
])
def test_data_that_no_design_gives_is_refused(bench, spoil, pins, words):
    codes = bench.noise(CORE, 2400)
    assert words in match(bench, codes, spoil(bench.outputs(CORE, codes)), *pins, status=1)["notes"][0]
    assert not (bench.folder / "found.toml").exists()


@pytest.mark.parametrize("pin, words", [("cic.stagez=4", "did you mean cic.stages"), ("adc.bits=8", "in.txt:"),
                                        ("fir.tapz=5", "fir.taps"), ("cic.decimation=0", "cic.decimation")])
def test_a_bad_pin_is_an_error(bench, pin, words):
    codes = bench.noise(CORE, 800)
    assert words in match(bench, codes, bench.outputs(CORE, codes), pin, status=2)["error"]
