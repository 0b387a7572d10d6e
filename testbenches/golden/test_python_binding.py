"""The Python module, and through it the taps and the change of decimation, against sums written out in Python."""
import copy
import importlib
import itertools

import numpy as np
import pytest

ADC = "adc = {sample_rate = 1e6, bits = 12}\n"
CODES = np.random.default_rng(1).integers(-2048, 2048, 400)


@pytest.fixture
def golden(build, monkeypatch):
    monkeypatch.syspath_prepend(build / "lib" / "qddc")
    return importlib.import_module("qddc")


def wrapped(value, bits):
    return (value + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)


def cic(values, stages, triggers, bits):
    """N running sums, read at the triggers, and N differences."""
    values = [int(value) for value in values]
    for _ in range(stages):
        values = list(itertools.accumulate(values))
    values = [values[n] for n in triggers]
    for _ in range(stages):
        values = [now - before for now, before in zip(values, [0] + values)]
    return [wrapped(value, bits) for value in values]


def test_lists_and_arrays_of_any_integer_type_give_the_same(golden):
    model = golden.Model(toml=ADC + "cic = {stages = 3, decimation = 4}")
    expected = cic(CODES, 3, range(3, 400, 4), 18)
    for codes in CODES.tolist(), CODES, CODES.astype(np.int16), CODES.astype(">i2"), np.repeat(CODES, 2)[::2]:
        outputs = [model.process(codes[:7]), model.process(codes[:0]), model.process(codes[7:])]
        assert type(outputs[0]) is type(codes)
        assert [value for part in outputs for value in part] == expected
        model.reset()
    assert [model.push(code) for code in CODES[:4]] == [None, None, None, expected[0]]


def test_complex_samples_are_pairs(golden):
    model = golden.Model(toml="adc = {sample_rate = 1e6, bits = 8, complex = true}\nmixer.shift = '+fs/4'")
    assert model.process([(1, 2), (1, 2)]) == [(1, 2), (-2, 1)]
    assert model.process(np.array([[1, 2], [1, 2]])).tolist() == [[-1, -2], [2, -1]]
    for bad in [1, 2], [(1, 2, 3)], np.array([1, 2]):
        with pytest.raises(golden.Error):
            model.process(bad)


@pytest.mark.parametrize("bad", [[2048], [1 << 64], [0.5], np.array([0.5]), np.array([[1, 2]]),
                                 np.array([65535], np.uint16), np.array([2**64 - 1], np.uint64)])
def test_what_is_no_code_is_refused_and_never_wrapped(golden, bad):
    with pytest.raises(golden.Error):
        golden.Model(toml=ADC).process(bad)


def test_a_model_is_closed_once(golden, tmp_path):
    with pytest.raises(golden.Error, match="absent.toml"):
        golden.Model(tmp_path / "absent.toml")
    with golden.Model(toml=ADC) as model:
        with pytest.raises(TypeError):
            copy.copy(model)
    with pytest.raises(golden.Error, match="closed"):
        model.push(0)


def test_taps_show_every_stage_of_a_wide_cic(golden):
    model = golden.Model(toml=ADC + "mixer.shift = '-fs/4'\ncic = {stages = 12, decimation = 40}", tapped=True)
    bits = 13 + (40**12 - 1).bit_length()
    model.process(CODES)
    for channel, signs in enumerate([[1, 0, -1, 0], [0, -1, 0, 1]]):
        values = (CODES * np.resize(signs, 400)).tolist()
        expected = [values[-1]]
        for stage in range(24):
            values = values[39::40] if stage == 12 else values
            differences = [now - before for now, before in zip(values, [0] + values)]
            values = list(itertools.accumulate(values)) if stage < 12 else differences
            expected.append(wrapped(values[-1], bits))
        assert [model.tap(tap, channel) for tap in range(25)] == expected


@pytest.mark.parametrize("offset", [7, 2, -3])
def test_a_new_decimation_applies_after_the_next_output_at_the_same_widths(golden, offset):
    model = golden.Model(toml=ADC + f"cic = {{stages = 3, decimation = 8, offset = {offset}}}", tapped=True)
    outputs = model.process(CODES[:20].tolist())
    model.set_decimation(21)
    outputs += model.process(CODES[20:].tolist())
    before = list(range(max(offset, 0), 28, 8))
    delayed = [0] * max(-offset, 0) + CODES.tolist()
    assert outputs == cic(delayed, 3, before + list(range(before[-1] + 21, 400, 21)), 21)
    model.reset()
    assert model.process(CODES.tolist()) == cic(delayed, 3, range(max(offset, 0), 400, 8), 21)


def test_with_a_reset_the_cic_starts_afresh_and_the_fir_goes_on(golden):
    model = golden.Model(toml=ADC + "cic = {stages = 2, decimation = 8, offset = 6}\n"
                         "fir = {coefficients = [1, 1], decimation = 2}", tapped=True)
    model.process(CODES[:3])
    model.set_decimation(5, reset=True)
    decimated = cic(CODES, 2, [6], 18) + cic(CODES[7:], 2, range(3, 393, 5), 18)
    assert model.process(CODES[3:]).tolist() == [a + b for a, b in zip(decimated[::2], decimated[1::2])]
    model.reset()
    model.set_decimation(5, reset=True)
    decimated = cic(CODES, 2, range(3, 400, 5), 18)
    assert model.process(CODES).tolist() == [a + b for a, b in zip(decimated[::2], decimated[1::2])]


def test_several_streams_and_several_outputs_of_one_sample(golden):
    design = ("adc = {sample_rate = 1e6, bits = 12, complex = true, streams = 3}\n"
              "fir = {coefficients = [1, 2, 3], interpolation = 3}")
    codes = CODES[:60].reshape(10, 3, 2)
    expected = np.array([frame * gain for frame in codes for gain in (1, 2, 3)])
    assert np.array_equal(golden.Model(toml=design).process(codes), expected)
    model = golden.Model(toml=design, tapped=True)
    with pytest.raises(golden.Error, match="several outputs"):
        model.push(codes[0].tolist())
    with pytest.raises(golden.Error, match=r"\(n, 3, 2\)"):
        model.process(codes[:, 0])
    assert np.array_equal(model.process(codes.tolist()), expected)
    assert model.block_tap("fir", 0, 5) == 3 * codes[-1, 2, 1] and model.block_tap("adc", 0, 2) == codes[-1, 1, 0]
