"""[[changes]] and adc.input_gain_db, against arithmetic done here."""
import numpy as np
import pytest

ADC = "adc = {sample_rate = 1e6, bits = 12}\n"
STEP = "output_steps = [{multiply = 3, shift = 2, bits = 14}]"


def changes(*entries):
    return "".join(f"[[changes]]\nsample = {at}\nkey = '{key}'\nvalue = {value}\n" for at, key, value in entries)


@pytest.fixture(params=["block", "cycle"])
def run(request, qddc, tmp_path):
    def outputs(design, codes=None):
        (tmp_path / "d.toml").write_text(design)
        if codes is not None:
            np.savetxt(tmp_path / "in.txt", codes, fmt="%d")
        outputs.report = qddc.json("run", "d.toml", "--mode", request.param, "--output", "out.txt",
                                   *([] if codes is None else ["--input", "in.txt"]))
        return np.loadtxt(tmp_path / "out.txt", dtype=np.int64)
    return outputs


@pytest.fixture
def codes():
    return np.random.default_rng(1).integers(-2048, 2048, 1000)


def test_a_retune_is_continuous_and_an_offset_moves_the_phase(run, codes):
    table = [[100, 0], [70, 70], [0, 100], [-70, 70], [-100, 0], [-70, -70], [0, -100], [70, -70]]
    mixer = f"mixer = {{table = {table}, phase_bits = 8, phase_step = 9, output_steps = [{{}}]}}\n"
    n = np.arange(1000)
    steps = np.where(n < 100, 9, np.where(n < 501, -64, 200))
    phase = (np.cumsum(steps) - steps + np.where(n < 777, 0, 40)) % 256
    timed = changes((777, "mixer.phase_offset", 40), (100, "mixer.shift", "'-250 kHz'"), (501, "mixer.phase_step", 200))
    assert (run(ADC + mixer + timed, codes) == np.array(table)[phase >> 5] * codes[:, None]).all()


@pytest.mark.parametrize("sample", [0, 402, 403, 404])
def test_a_gain_applies_to_the_outputs_that_its_sample_or_a_later_one_triggers(run, codes, sample):
    design = ADC + f"cic = {{stages = 1, decimation = 4, {STEP}}}\n"
    timed = changes((sample, "cic.output_steps[0].multiply", -7), (sample, "cic.output_steps[0].shift", 1))
    sums = codes.reshape(-1, 4).sum(axis=1)
    expected = np.where(4 * np.arange(250) + 3 < sample, sums * 3 >> 2, sums * -7 >> 1)
    assert (run(design + timed, codes) == np.clip(expected, -8192, 8191)).all()


def test_dropped_samples_do_not_delay_a_change(run):
    design = ("chain = ['scale', 'last']\n" + ADC + "scale = {initiation_interval = 3}\n"
              "last = {kind = 'scale', output_steps = [{bits = 13}]}\n")
    outputs = run(design + changes((600, "last.output_steps[0].multiply", -1)), np.arange(1000))
    assert len(outputs) < 400
    assert ((outputs < 0) == (np.abs(outputs) >= 600)).all()


def test_a_change_that_can_wrap_is_warned_of(run, codes):
    design = "chain = ['scale']\n" + ADC + "scale = {output_steps = [{bits = 13, overflow = 'wrap'}]}\n"
    for multiply, wraps in (2, False), (3, True):
        outputs = run(design + changes((500, "scale.output_steps[0].multiply", multiply)), codes)
        assert (outputs[500:] == (codes[500:] * multiply + 4096) % 8192 - 4096).all()
        assert ("may-overflow" in [warning["code"] for warning in run.report["warnings"]]) == wraps


def test_the_input_gain_acts_ahead_of_the_converter(run):
    design = ("adc = {sample_rate = 1e6, bits = 12, input_gain_db = -20, offset_lsb = 5}\n"
              "stimulus = {samples = 1000, steps = [{amplitude = 0.25}]}\n")
    outputs = run(design + changes((300, "adc.input_gain_db", 0), (513, "adc.input_gain_db", 20)))
    assert outputs.tolist() == [51 + 5] * 300 + [512 + 5] * 213 + [2047] * 487
    assert run.report["clipped_samples"] == 487
    run(design, np.zeros(10))
    assert any("adc.input_gain_db did not act" in warning["message"] for warning in run.report["warnings"])


@pytest.mark.parametrize("key, value, message", [
    ("cic.decimation", 2, 'changes[0].key: "cic.decimation" cannot change while running'),
    ("mixr.shift", 2, "did you mean mixer?"), ("cic.shift", 1, "cic has no phase accumulator"),
    ("mixer.phase_step", 2**32, "changes[0].value: 4294967296 is out of range"),
    ("mixer.phase_step[1]", 1, "has no stream 1"), ("mixer.shift", "[1, 2]", "changes[0].value: "),
    ("cic.output_steps[0].shift", 1, "only a step that has bits can"), ("cic.output_steps[3].shift", 1, "has 3 output"),
    ("cic.output_steps[1].shift", 1, "give the last step bits"),
    ("mixer.output_steps[0].multiply", 0, "use another factor"), ("adc.input_gain_db", 201, "changes[0].value: ")])
def test_a_change_that_cannot_be_is_refused(qddc, tmp_path, key, value, message):
    (tmp_path / "d.toml").write_text(ADC + "mixer = {shift = 1e3}\ncic = {stages = 1, decimation = 4, "
                                     "output_steps = [{}, {bits = 40}, {}]}\n" + changes((5, key, value)))
    error = qddc("describe", "d.toml", status=2).stderr
    assert error.startswith("d.toml:") and message in error


def test_a_design_may_have_65536_changes_and_no_more(qddc, tmp_path):
    design = "chain = ['scale']\n" + ADC + "scale = {output_steps = [{bits = 20}]}\n"
    np.ones(65536, "<i2").tofile(tmp_path / "in.s16")

    def run(count, status):
        timed = changes(*((n, "scale.output_steps[0].multiply", n + 1) for n in range(count)))
        (tmp_path / "d.toml").write_text(design + timed)
        return qddc("run", "d.toml", "--input", "in.s16", "--output", "out.s32", status=status).stderr

    run(65536, 0)
    assert (np.fromfile(tmp_path / "out.s32", "<i4") == np.arange(1, 65537)).all()
    assert "changes: has 65537 entries; give 0 to 65536" in run(65537, 2)
    assert "65536 tables in all" in run(180_000, 2)
