"""Real signals go through the chain, and receivers that know nothing of qddc judge what comes out."""
import json
import subprocess

import numpy as np
import pytest

# The two G2 taps of PRN 1 to 32, from the code phase assignments of IS-GPS-200.
G2_TAPS = [(2, 6), (3, 7), (4, 8), (5, 9), (1, 9), (2, 10), (1, 8), (2, 9), (3, 10), (2, 3), (3, 4), (5, 6), (6, 7),
           (7, 8), (8, 9), (9, 10), (1, 4), (2, 5), (3, 6), (4, 7), (5, 8), (6, 9), (1, 3), (4, 6), (5, 7), (6, 8),
           (7, 9), (8, 10), (1, 6), (2, 7), (3, 8), (4, 9)]


def ca_code(prn):
    g1, g2, chips = [1] * 10, [1] * 10, []
    a, b = G2_TAPS[prn - 1]
    for _ in range(1023):
        chips.append(1 - 2 * (g1[9] ^ g2[a - 1] ^ g2[b - 1]))
        g1 = [g1[2] ^ g1[9]] + g1[:9]
        g2 = [g2[1] ^ g2[2] ^ g2[5] ^ g2[7] ^ g2[8] ^ g2[9]] + g2[:9]
    return np.array(chips)


def acquisition_peaks(baseband, rate):
    """For each PRN, the strongest cell over code phase and Doppler, relative to the mean cell."""
    period = rate // 1000
    time = np.arange(len(baseband)) / rate
    spectra = np.array([np.fft.fft((baseband * np.exp(-2j * np.pi * doppler * time)).reshape(-1, period))
                        for doppler in range(-5000, 5001, 500)])
    peaks = {}
    for prn in range(1, 33):
        replica = np.fft.fft(ca_code(prn)[np.arange(period) * 1023 // period]).conj()
        power = (np.abs(np.fft.ifft(spectra * replica)) ** 2).sum(axis=1)
        peaks[prn] = power.max() / power.mean()
    return peaks


def test_a_code_search_finds_the_gps_satellites(qddc, data, tmp_path):
    (tmp_path / "gps.toml").write_text('adc = {sample_rate = "12 MHz", bits = 3}\nmixer = {shift = "-fs/4"}\n'
                                       "cic = {stages = 3, decimation = 3}\n")
    qddc("run", "gps.toml", "--input", data / "radio/gps_l1_12Msps_if3M.s8", "--output", "baseband.cf32")
    peaks = acquisition_peaks(np.fromfile(tmp_path / "baseband.cf32", np.complex64), 4_000_000)
    print({prn: round(peak, 1) for prn, peak in peaks.items()})
    # Noise summed over 20 periods is gamma-distributed, and passes 3 times its mean in under one cell in 10^9.
    assert {prn for prn, peak in peaks.items() if peak > 3} >= {2, 5, 11, 13, 15, 18, 20, 29, 30}
    assert sorted(sorted(peaks, key=peaks.get)[-9:]) == [2, 5, 11, 13, 15, 18, 20, 29, 30]


@pytest.mark.parametrize("recording, shift, opposite, reading", [
    ("tfa_250k.cu8", "-fs/4", "+fs/4", ("TFA-TwinPlus", 7, 23.9)),
    ("wh2_250k.cu8", "+fs/4", "-fs/4", ("Fineoffset-WH2", 107, 24.8))])
def test_rtl_433_decodes_a_weather_sensor_with_the_right_shift_only(qddc, data, tmp_path, recording, shift, opposite,
                                                                    reading):
    (tmp_path / "ism.toml").write_text('adc = {sample_rate = "250 kHz", bits = 8, complex = true}\n'
                                       "cic = {stages = 4, decimation = 4, output_bits = 16}\n")

    def decoded(direction):
        qddc("run", "ism.toml", "--set", f"mixer.shift={direction}", "--input", data / "radio" / recording,
             "--output", "out_62500sps.cs16")
        lines = subprocess.run(["rtl_433", "-F", "json", "-r", "out_62500sps.cs16"], cwd=tmp_path, check=True,
                               capture_output=True, text=True).stdout.splitlines()
        return {(m["model"], m["id"], m["temperature_C"]) for m in map(json.loads, lines)}

    assert decoded(shift) == {reading}
    assert decoded(opposite) == set()
