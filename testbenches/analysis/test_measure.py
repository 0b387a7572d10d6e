"""`qddc measure` on signals whose figures are known by construction, and on real converters."""
from math import log10

import numpy as np
import pytest
from pytest import approx


def messages(result):
    return {warning["code"]: warning["message"] for warning in result["warnings"]}


@pytest.mark.parametrize("length, cycles", [(32749, 1000.5), (32768, 1001), (40000, 7.3), (32768, 16001.37)])
def test_figures_do_not_depend_on_length_or_coherence(qddc, tmp_path, length, cycles):
    phase = 2 * np.pi * cycles / length * np.arange(length) + 1
    noise = np.random.default_rng(2).normal(0, 1e-4 / 2**0.5, length)
    np.save(tmp_path / "a.npy", 0.3 + 0.5 * np.cos(phase) + 5e-4 * np.cos(2 * phase) + 2e-4 * np.cos(5 * phase) + noise)
    result = qddc.json("measure", "a.npy", "--rate", "1 MHz")
    spectrum = result["spectrum"]
    assert spectrum["tone_hz"] == approx(cycles / length * 1e6, abs=0.05)
    assert [spectrum[key] for key in ["level_dbfs", "snr_db", "sfdr_dbc", "thd_dbc", "sinad_db"]] == approx(
        [-6.02, 73.98, 60, 10 * log10(1.16e-6), -10 * log10(1.2e-6)], abs=0.2)
    assert spectrum["enob"] == approx((spectrum["sinad_db"] - 1.76) / 6.02)
    assert result["warnings"] == []


def test_an_iq_capture_has_a_signed_tone_and_an_image(qddc, tmp_path):
    phase = -2 * np.pi * 0.0731 * np.arange(8192)
    np.round(1000 * np.stack([1.02 * np.cos(phase), np.sin(phase)], 1)).astype("<i2").tofile(tmp_path / "a.cs16")
    spectrum = qddc.json("measure", "a.cs16", "--bits", 12, "--rate", 1000, "--bandwidth", 200)["spectrum"]
    assert (spectrum["tone_hz"], spectrum["level_dbfs"]) == approx((-73.1, 20 * log10(1010 / 2048)), abs=0.01)
    spur = spectrum["band"]["spurs"][0]
    assert (spur["cause"], spur["level_dbc"]) == ("image", approx(20 * log10(10 / 1010), abs=0.05))


def measure_band(qddc, tmp_path, is_complex, bins_past_edge, amplitude):
    """A tone of 0.01 and noise in a tenth of the rate, with one more tone near an edge."""
    n = np.arange(16384)
    noise = np.random.default_rng(1).normal(0, 1e-4, (2, len(n)))
    edge = -1 if is_complex else 1
    signal = 0.01 * np.exp(2j * np.pi * 0.0131 * n) + noise[0] + 1j * noise[1]
    signal += amplitude * np.exp(2j * np.pi * edge * (0.05 + bins_past_edge / len(n)) * n)
    np.save(tmp_path / "a.npy", signal if is_complex else signal.real)
    return qddc.json("measure", "a.npy", "--rate", "1MHz", "--bandwidth", "100kHz")["spectrum"]["band"]


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("bins_past_edge", [0.1, 2, 4, 6.5])
def test_a_blocker_just_outside_the_band_stays_out_of_its_figures(qddc, tmp_path, is_complex, bins_past_edge):
    band = measure_band(qddc, tmp_path, is_complex, bins_past_edge, 0.5)
    assert [band["level_dbfs"], band["sinad_db"]] == approx([-40, 10 * log10(1e-4 / 2e-9)], abs=0.5)
    assert band["sfdr_dbc"] > 60


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("bins_past_edge", [-0.1, -1, -2.5])
def test_a_spur_just_inside_the_band_counts_whole(qddc, tmp_path, is_complex, bins_past_edge):
    band = measure_band(qddc, tmp_path, is_complex, bins_past_edge, 0.001)
    assert [band["sinad_db"], band["sfdr_dbc"]] == approx([20, 20], abs=0.1)


@pytest.mark.parametrize("bins_apart, warned", [(0, False), (4, True), (5.5, True), (7, True), (15, False)])
def test_no_power_falls_between_snr_and_thd(qddc, tmp_path, bins_apart, warned):
    phase = 2 * np.pi * np.arange(8192) / 8192
    noise = np.random.default_rng(0).normal(0, 1e-6, len(phase))
    np.save(tmp_path / "a.npy", 0.5 * np.cos(501.3 * phase) + 5e-4 * np.cos((1503.9 + bins_apart) * phase) + noise)
    result = qddc.json("measure", "a.npy")
    spectrum = result["spectrum"]
    assert 10**(-spectrum["snr_db"] / 10) + 10**(spectrum["thd_dbc"] / 10) == approx(1e-6, rel=0.01)
    assert ("spur-beside-harmonic" in messages(result)) == warned


def test_a_tone_is_measured_beside_a_higher_peak_of_noise(qddc, tmp_path):
    random, n = np.random.default_rng(4), np.arange(32768)
    shape = np.where(abs(np.fft.rfftfreq(len(n)) - 0.3) < 0.01, 1, 1e-4)
    np.save(tmp_path / "a.npy", 1e-3 * np.cos(0.1 * n) + np.fft.irfft(np.fft.rfft(random.normal(size=len(n))) * shape))
    band = qddc.json("measure", "a.npy", "--rate", 1, "--bandwidth", 0.2)["spectrum"]["band"]
    assert [band["level_dbfs"], band["sinad_db"]] == approx([-60, 10 * log10(5e-7 / (1e-8 * 0.2))], abs=0.4)


def test_a_spur_at_half_the_rate_is_placed_there(qddc, tmp_path):
    n = np.arange(1024)
    np.save(tmp_path / "a.npy", 0.5 * np.cos(0.3 * n) + 1e-3 * (-1)**n + np.random.default_rng(5).normal(0, 1e-6, 1024))
    assert qddc.json("measure", "a.npy")["spectrum"]["spurs"][0]["cycles_per_sample"] == 0.5


def test_a_spur_is_found_below_a_hump_of_noise(qddc, tmp_path):
    random, n = np.random.default_rng(3), np.arange(32768)
    shape = np.where(abs(np.fft.rfftfreq(len(n)) - 0.4) < 0.05, 1e-2, 1e-6)
    noise = np.fft.irfft(np.fft.rfft(random.normal(size=len(n))) * shape)
    np.save(tmp_path / "a.npy", 0.5 * np.cos(0.1 * n) + 5e-6 * np.cos(0.3 * n) + noise)
    spurs = qddc.json("measure", "a.npy")["spectrum"]["spurs"]
    assert [(spur["detail"], spur["level_dbc"]) for spur in spurs] == [("harmonic 3", approx(-100, abs=0.1))]


def test_what_is_not_known_is_not_invented(qddc, tmp_path):
    np.savetxt(tmp_path / "a.txt", np.round(2048 + 2000 * np.cos(0.31 * np.arange(4096))))
    result = qddc.json("measure", "a.txt")
    assert (result["rate_hz"], result["spectrum"]["tone_hz"], result["bits"]) == (None, None, 12)
    assert "bits-guessed" in messages(result)
    assert "do not fit 11 bits" in qddc.json("measure", "a.txt", "--bits", 11, status=2)["error"]
    assert "--rate" in qddc.json("measure", "a.txt", "--rate", "fast", status=2)["error"]


@pytest.mark.parametrize("name, options, expected", [
    ("zcu111_30MHz.lvm", ["--rate", "2.048 GS/s", "--bits", 16],
     {"sinad_db": 39.2, "snr_db": 55.0, "sfdr_dbc": 41.4, "thd_dbc": -39.3, "level_dbfs": -2.4}),
    ("ad7385_1kHz.csv", ["--rate", 2e6], {"sinad_db": 59.6, "sine_fit_sinad_db": 43.5}),
    ("adctoolbox_noise_200uV.csv", [], {"sinad_db": 64.8})])
def test_real_captures(qddc, data, name, options, expected):
    spectrum = qddc.json("measure", data / "adc" / name, *options)["spectrum"]
    assert {key: spectrum[key] for key in expected} == approx(expected, abs=0.4)


def test_a_glitch_and_drift_are_told_apart(qddc, data):
    assert "sample 0 " in messages(qddc.json("measure", data / "adc/ad7385_1kHz.csv"))["methods-disagree"]
    drifting = qddc.json("measure", data / "adc/pluto_100kHz_3Msps.cs16", "--rate", 3e6, "--bits", 12)
    assert drifting["spectrum"]["sinad_db"] - drifting["spectrum"]["sine_fit_sinad_db"] > 20
    assert "methods-disagree" in messages(drifting)
