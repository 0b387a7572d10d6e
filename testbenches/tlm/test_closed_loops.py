"""The example firmwares that change the receiver while it runs."""
import json
import re

import numpy as np
import pytest


@pytest.fixture
def close_loop(qddc, platform, firmware, root, tmp_path):
    """Runs a firmware at two quanta, and then qddc run with the changes that it logged. Gives those and the output."""
    def run(name, *options):
        design = root / "examples/tracking.toml"
        results = [platform.json(design, *options, "--firmware", firmware / f"{name}.elf", "--quantum", quantum,
                                 "--output", f"{quantum}.cs32") for quantum in ("1us", "1ms")]
        assert results[0] == results[1] and results[0]["overruns"] == 0
        (tmp_path / "logged.toml").write_text(design.read_text() + results[0]["console"])
        qddc("run", "logged.toml", *options, "--output", "run.cs32")
        assert len({(tmp_path / f"{stem}.cs32").read_bytes() for stem in ("1us", "1ms", "run")}) == 1
        changes = np.array(re.findall(r"sample = (\d+)\n.*\nvalue = (.*)", results[0]["console"]), dtype=float)
        return changes, np.fromfile(tmp_path / "run.cs32", "<i4").astype(float).view(complex)
    return run


@pytest.mark.parametrize("before_dbfs, after_dbfs", [(-45, -5), (-5, -45)])
def test_gain_control_holds_the_level_through_a_step_of_40_db(qddc, close_loop, tmp_path, before_dbfs, after_dbfs):
    n = np.arange(200_000)
    voltage = 10 ** (np.where(n < 100_000, before_dbfs, after_dbfs) / 20) * np.cos(2 * np.pi * 0.2513 * n)
    voltage.astype("<f4").tofile(tmp_path / "step.f32")
    close_loop("gain_control", "--input", "step.f32")

    qddc("run", "logged.toml", "--set", "mixer=", "--set", "cic=", "--input", "step.f32", "--output", "adc.s16")
    codes = np.fromfile(tmp_path / "adc.s16", "<i2").reshape(-1, 1000) / 2048
    level_dbfs = 10 * np.log10(2 * np.mean(codes ** 2, axis=1))
    assert abs(level_dbfs[100] + 12) > 10
    settled = np.r_[level_dbfs[8:100], level_dbfs[108:]]
    assert np.abs(settled + 12).max() < 1


def test_the_frequency_loop_keeps_a_chirp_at_dc(close_loop):
    changes, outputs = close_loop("follow_tone")
    samples, steps = changes[30:].T
    chirp_hz = 502e3 + 20e3 * (samples + 512) / 200_000  # In the middle of each step's stay.
    assert np.abs((2 ** 32 - steps) / 2 ** 32 * 2e6 - chirp_hz).max() < 100
    turns = (outputs[1:] * outputs[:-1].conj())[-10_000:].reshape(-1, 250).sum(axis=1)
    assert np.abs(np.angle(turns) / (2 * np.pi) * 125e3).max() < 50


def test_gain_control_is_as_prompt_on_an_input_of_unknown_length(close_loop, tmp_path):
    n = np.arange(50_001)
    voltage = (np.where(n < 20_000, 0.005, 0.5) * np.cos(2 * np.pi * 0.2513 * n)).astype("<f4")
    voltage.tofile(tmp_path / "step.f32")
    np.savetxt(tmp_path / "step.txt", voltage)
    known, unknown = (close_loop("gain_control", "--input", name) for name in ("step.f32", "step.txt"))
    assert all(map(np.array_equal, known, unknown))


@pytest.mark.parametrize("name, centre_hz", [("gain_control", 500e3), ("follow_tone", None)])
def test_a_recording_has_no_centre_frequency_if_firmware_retunes(platform, firmware, root, tmp_path, name, centre_hz):
    platform(root / "examples/tracking.toml", "--set", "stimulus.samples=5000", "--firmware", firmware / f"{name}.elf",
             "--output", "out.sigmf-meta")
    assert json.loads((tmp_path / "out.sigmf-meta").read_text())["captures"][0].get("core:frequency") == centre_hz
