"""The counts that `vectors`, `compare` and `match` print, counted again from the files."""
import numpy as np
import pytest

CORE = {"adc.bits": 12, "cic.stages": 3, "cic.decimation": 8}


def test_a_manifest_states_its_formats_and_gives_each_output_to_its_triggers_segment(bench):
    design = CORE | {"adc.coding": "offset_binary", "mixer.shift": "-fs/4", "cic.offset": 19, "fir.decimation": 3,
                     "fir.coefficients": [1, 2], "fir.output_bits": 17}
    arguments = "vectors", bench.save_design(design), "--output", "set"
    report, text = bench.qddc.json(*arguments), bench.qddc(*arguments).stdout
    assert report["input"] == {"bits": 12, "signed": False, "complex": False}
    assert report["output"] == {"bits": 17, "signed": True, "complex": True}
    triggers = np.arange(19 + 2 * 8, len(bench.load("set/input.txt")), 24)
    for segment in report["segments"]:
        first, end = np.searchsorted(triggers, [segment["first_input"], segment["first_input"] + segment["inputs"]])
        assert (segment["first_output"], segment["outputs"]) == (first, end - first)
    assert f"{report['samples_in']} inputs and {len(triggers)} outputs, in {len(report['segments'])} segments" in text
    tried, alike = report["neighbours"]["tried"], report["neighbours"]["not_told_apart"]
    assert f"from {tried - len(alike)} of its {tried} neighbours" in text


def test_only_a_neighbour_that_no_input_can_tell_is_not_told_apart(bench):
    # Flooring cannot carry, so nothing overflows and wrapping is the same as saturating.
    report = bench.qddc.json("vectors", bench.save_design(CORE | {"cic.output_bits": 14}), "--output", "set")
    [alike] = report["neighbours"]["not_told_apart"]
    assert "cic.overflow" in alike and "wrap" in alike
    assert report["neighbours"]["tried"] >= 7 + 1 + 2  # roundings, overflow and offsets


@pytest.mark.parametrize("shift", ["none", "-fs/4"])
def test_growth_and_impulses_are_counted_as_they_are_in_the_files(bench, shift):
    design = CORE | ({} if shift == "none" else {"mixer.shift": shift})
    hit = bench.qddc.json("vectors", bench.save_design(design), "--output", "set")["corners"]["hit"]
    codes, outputs = bench.load("set/input.txt"), bench.load("set/output.txt")
    for name, values in zip("IQ", outputs.reshape(len(outputs), -1).T):
        low, high = (-2048 * 512, 2047 * 512) if shift == "none" else (-4095 * 128, 4095 * 128)
        for side, extreme in ("low", low), ("high", high):
            assert 0 < hit[f"worst-case growth, {name} {side}"] <= np.sum(values == extreme)
    gaps = np.diff(np.flatnonzero(codes), prepend=-999, append=len(codes))
    assert hit["impulse"] == np.sum((gaps[:-1] > 22) & (gaps[1:] > 22))


def test_compare_counts_samples_and_not_channels(bench):
    design = CORE | {"adc.complex": True}
    codes = bench.noise(design, 800)
    right = bench.outputs(design, codes)
    actual = np.vstack([right, [[1, 2]] * 3])
    actual[[10, 50]] += [[4, -9], [0, 2]]
    arguments = ("compare", bench.save_design(design), "--input", bench.save("in.txt", codes),
                 "--actual", bench.save("out.txt", actual))
    result, text = bench.qddc.json(*arguments, status=1), bench.qddc(*arguments, status=1).stdout
    assert [result[key] for key in ("compared", "mismatches", "missing", "extra")] == [100, 2, 0, 3]
    for words in ["2 of 100 outputs differ", "3 extra", "the largest difference is 9 LSB",
                  "index 10: expected ({}, {}), got ({}, {})".format(*right[10], *actual[10])]:
        assert words in text


@pytest.mark.parametrize("channels", [1, 2])
def test_the_closest_designs_error_is_the_rms_over_every_value(bench, channels):
    design = CORE | {"adc.complex": channels == 2}
    codes = bench.noise(design, 2400)
    actual = bench.outputs(design, codes)[:-2]
    actual.flat[[100, 200]] += [30, -40]
    arguments = ("match", "--input", bench.save("in.txt", codes), "--actual", bench.save("out.txt", actual),
                 "--output", "found.toml", "--set", "adc.bits=12", "--set", "cic.pruning=none")
    result, rms = bench.qddc.json(*arguments, status=1), 50 / np.sqrt(298 * channels)
    assert (result["compared"], result["closest"]["equal"]) == (298, 296)
    assert result["closest"]["rms_error_lsb"] == pytest.approx(rms)
    assert [warning["code"] for warning in result["warnings"]] == ["assumed-rate"]
    assert f"296 of the 298 outputs, with an RMS error of {rms:.3g} LSB" in bench.qddc(*arguments, status=1).stdout
