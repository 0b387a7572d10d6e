"""qddc match finds a FIR, and the free keys of a chain. What it finds must hold on input that it has not seen."""
import tomllib

import numpy as np
import pytest

HALF_BAND = [-37, 0, 211, 0, -795, 0, 4717, 8192, 4717, 0, -795, 0, 211, 0, -37]
SKEWED = [1203, -2977, 15001, 9113, -411, 3, 777, -58]
RECEIVER = {"mixer.shift": "-fs/4", "cic.stages": 4, "cic.decimation": 6}
TUNER = {"chain": ["cordic", "cic", "hb"], "cordic.shift": "-13.1 MHz", "cordic.stages": 12, "cic.stages": 3,
         "cic.decimation": 5, "cic.output_bits": 16, "hb.kind": "fir", "hb.coefficients": HALF_BAND, "hb.decimation": 2,
         "hb.output_bits": 16}


def match(bench, design, pinned=(), samples=8000, status=0):
    codes = bench.noise(design, samples)
    sets = [word for key, value in design.items() if key in pinned or key.startswith("adc.")
            for word in ("--set", f"{key}={bench.toml_value(value)}")]
    return bench.qddc.json("match", "--input", bench.save("in.txt", codes), "--output", "found.toml", *sets,
                           "--actual", bench.save("out.txt", bench.outputs(design, codes)[:-2]), status=status)


def assert_found(bench, design, pinned=(), samples=8000):
    found = match(bench, design, pinned, samples)
    bench.assert_same_on_fresh_input(found, design)
    return tomllib.loads(found["design"])


@pytest.mark.parametrize("keys", [
    {"coefficients": SKEWED, "decimation": 3, "offset": -40},
    {"coefficients": HALF_BAND, "decimation": 2, "offset": 14, "output_bits": 15, "rounding": "half_up"},
    {"coefficients": SKEWED, "offset": 0, "output_steps": [{"shift": 14, "bits": 14, "rounding": "zero"}]},
    {"coefficients": SKEWED, "offset": 0, "output_steps": [{"shift": 12, "bits": 17, "overflow": "wrap"}]},
    {"coefficients": HALF_BAND, "interpolation": 2, "decimation": 5, "offset": 1, "output_bits": 18},
    {"coefficients": np.random.default_rng(3).integers(-2000, 2000, 90).tolist(), "offset": -1, "output_bits": 18},
], ids=["exact", "rounded", "clipped", "wrapped", "resampling", "long"])
def test_a_fir_is_found(bench, keys):
    found = assert_found(bench, {"adc.bits": 14} | {f"fir.{key}": value for key, value in keys.items()})["fir"]
    assert (found["coefficients"], found["offset"]) == (keys["coefficients"], keys["offset"])


@pytest.mark.parametrize("keys", [
    {"cic.output_bits": 16, "fir.decimation": 2},
    {"cic.output_bits": 18, "cic.rounding": "half_up", "cic.offset": -7, "mixer.start_phase": 1, "fir.output_bits": 16,
     "fir.decimation": 2},
], ids=["exact", "rounded twice"])
def test_a_fir_is_found_behind_a_mixer_and_a_cic(bench, keys):
    found = assert_found(bench, {"adc.bits": 12, "fir.coefficients": HALF_BAND} | RECEIVER | keys, samples=24000)
    assert (found["cic"]["stages"], found["cic"]["decimation"], found["fir"]["coefficients"]) == (4, 6, HALF_BAND)


@pytest.mark.parametrize("changes, free", [
    ({"cordic.stage_rounding": "half_up", "cic.offset": -23, "hb.rounding": "half_up"}, ["hb.output_bits"]),
    ({"cordic.start_phase": 9, "cic.rounding": "half_up"}, ["cic.stages", "cic.decimation", "cic.output_bits"]),
    ({"hb.offset": -3}, ["hb.coefficients", "hb.decimation", "hb.output_bits"]),
])
def test_the_free_keys_of_a_pinned_chain_are_found(bench, changes, free):
    assert_found(bench, {"adc.bits": 12} | TUNER | changes, TUNER.keys() - free)


def test_several_streams_are_searched_as_one(bench):
    assert_found(bench, {"adc.bits": 12, "adc.streams": 3, "fir.coefficients": SKEWED}, samples=600)


def test_coefficients_that_the_data_cannot_fix_are_said_to_be_in_doubt(bench):
    design = {"adc.bits": 10, "fir.coefficients": [12345678, -76543211, 31415927, 2718281], "fir.output_bits": 14}
    assert "too few to fix the FIR's coefficients" in match(bench, design, samples=1000)["notes"][0]


@pytest.mark.parametrize("pins, words", [(["cordic.shift=1MHz"], "chain="), (["chain=hb"], "kind"),
                                         (["chain=fir,cic"], "last block"), (["chain=cordic"], "cordic.shift")])
def test_pins_that_cannot_be_searched_with_are_an_error(bench, pins, words):
    codes = bench.save("in.txt", bench.noise({"adc.bits": 8}, 200))
    sets = [word for pin in pins for word in ("--set", pin)]
    assert words in bench.qddc.json("match", "--input", codes, "--actual", codes, "--output", "found.toml", *sets,
                                    status=2)["error"]


@pytest.mark.parametrize("name", ["fir_adi_decim", "fir_zipcpu_shalfband"])
def test_a_published_fir_is_found_from_the_adcs_keys_alone(bench, data, name):
    case = data / "chains" / name
    truth = tomllib.loads((case / "design.toml").read_text())
    result = bench.qddc.json("match", "--input", case / "input.txt", "--actual", case / "output.txt",
                             "--output", "found.toml", "--set", f"adc.bits={truth['adc']['bits']}")
    found = tomllib.loads(result["design"])["fir"]
    assert {key: found[key] for key in truth["fir"]} == truth["fir"]
