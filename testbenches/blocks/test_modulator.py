"""The sigma-delta modulator, against the textbook's in-band noise."""
import numpy as np
import pytest


@pytest.mark.parametrize("centre", ["dc", "fs/4"])
@pytest.mark.parametrize("order, bits", [(2, 4), (2, 6), (3, 4), (3, 5)])
def test_the_in_band_snr_is_the_textbooks(qddc, tmp_path, order, bits, centre):
    samples, oversampling, level_db = 2 ** 18, 64, -9
    band = samples // 2 // oversampling
    first = 0 if centre == "dc" else samples // 4 - band // 2
    tone = first + 701
    (tmp_path / "d.toml").write_text(f"""
        adc = {{sample_rate = {samples}, bits = {bits}, modulator = {{order = {order}, centre = "{centre}"}}}}
        stimulus = {{samples = {samples}, tones = [{{frequency = {tone}, level_dbfs = {level_db}}}]}}""")
    result = qddc.json("run", "d.toml", "--output", "a.npy")
    assert "modulator-unstable" not in [warning["code"] for warning in result["warnings"]]
    power = np.abs(np.fft.rfft(np.load(tmp_path / "a.npy") * np.hanning(samples + 1)[:-1] ** 2)) ** 2
    signal = power[tone - 2:tone + 3].sum()
    snr_db = 10 * np.log10(signal / (power[first + 3:first + band].sum() - signal))
    gain = (2 * order + 1) * oversampling ** (2 * order + 1) / np.pi ** (2 * order)
    assert snr_db == pytest.approx(6.02 * bits + 1.76 + level_db + 10 * np.log10(gain), abs=2)


def test_one_bit_of_high_order_needs_its_peak_gain_held(qddc, tmp_path):
    (tmp_path / "d.toml").write_text('adc = {sample_rate = 1e6, bits = 1, coding = "bipolar", modulator.order = 4}')
    for keys, is_unstable in ([], True), (["--set", "adc.modulator.peak_gain=1.5"], False):
        codes = [warning["code"] for warning in qddc.json("run", "d.toml", *keys)["warnings"]]
        assert ("modulator-unstable" in codes) == is_unstable
