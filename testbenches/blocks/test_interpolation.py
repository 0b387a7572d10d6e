"""What is described of an interpolating chain, against simulated tones."""
import os
import subprocess

import numpy as np
import pytest

HALF_BAND = 'kind = "fir", coefficients = [3, 0, -25, 0, 150, 256, 150, 0, -25, 0, 3], interpolation = 2'
CHAINS = {
    "a CIC": (5, "cic = {stages = 3, interpolation = 5}"),
    "a half-band": (2, f'chain = ["a"]\na = {{{HALF_BAND}}}'),
    "both, then Fs/4": (8, f'chain = ["a", "cic", "mixer"]\na = {{{HALF_BAND}}}\n'
                           'cic = {stages = 2, interpolation = 4}\n'
                           'mixer.shift = "+fs/4"'),
    "an uneven filter": (3, "fir = {coefficients = [2, 9, 20, 27, 25, 16, 6, 1], interpolation = 3}"),
}


@pytest.mark.parametrize("name", CHAINS)
def test_the_strongest_image_of_any_tone_in_the_band_is_as_described(qddc, tmp_path, name):
    ratio, blocks = CHAINS[name]
    (tmp_path / "d.toml").write_text(f"adc = {{sample_rate = 400, bits = 24, complex = true}}\n{blocks}\n"
                                     "analysis.bandwidth = 120")

    def lines(hz):
        """The output's lines, 1 Hz apart, strongest first."""
        qddc("run", "d.toml", "--set", f"stimulus={{samples = 800, tones = [{{frequency = {hz}}}]}}",
             "--output", "a.txt")
        outputs = np.loadtxt(tmp_path / "a.txt")[-400 * ratio:] @ [1, 1j]
        return np.sort(np.abs(np.fft.fft(outputs)))[::-1]

    simulated = 20 * np.log10(lines(0)[0] / max(lines(hz)[1] for hz in range(-60, 61, 10)))
    assert qddc.json("describe", "d.toml")["image_rejection_db"] == pytest.approx(simulated, abs=0.1)


def test_memory_does_not_follow_the_ratio(qddc, tmp_path, sanitized):
    if sanitized:
        pytest.skip("the sanitizers hold freed memory back")

    def peak_kib(ratio):
        (tmp_path / "d.toml").write_text(f"""chain = ["cic", "again"]
            adc = {{sample_rate = 1000, bits = 12}}
            cic = {{stages = 2, interpolation = {ratio}}}
            again = {{kind = "cic", stages = 2, interpolation = {ratio}}}
            stimulus.samples = {2 ** 26 // ratio ** 2}""")
        child = subprocess.Popen([qddc.path, "run", "d.toml"], cwd=tmp_path, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        assert status == 0
        return usage.ru_maxrss

    assert abs(peak_kib(4096) - peak_kib(4)) < 32 * 1024
