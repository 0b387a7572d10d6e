"""Lines that are hard to measure, and the figures of IEEE 1241."""
from math import log2, log10, sqrt

import numpy as np
import pytest
from pytest import approx

LENGTH = 8192
TURN = 2 * np.pi * np.arange(LENGTH) / LENGTH


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


@pytest.fixture
def measure(qddc, tmp_path):
    def lines_in_noise(lines, *options, is_complex=False, noise=1e-5, seed=0):
        """Each line is its cycles and its complex amplitude."""
        values = np.random.default_rng(seed).normal(0, noise, (LENGTH, 2)) @ [1, 1j]
        values += sum(amplitude * np.exp(1j * cycles * TURN) for cycles, amplitude in lines)
        np.save(tmp_path / "a.npy", values if is_complex else values.real)
        return qddc.json("measure", "a.npy", *options)
    return lines_in_noise


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("apart", [0.7, -1.5, 2.2, 3, -3.6, 4.4, 5, -5.5, 6.3, 7, -7.5, 8.4, 9.5, -12])
@pytest.mark.parametrize("phase", [1, 1j])
def test_a_spur_beside_the_tone_is_measured_or_warned_of(measure, is_complex, apart, phase):
    result = measure([(700.3, 0.5), (700.3 + apart, 5e-4 * phase)], is_complex=is_complex)
    warned = "spur-beside-tone" in codes(result)
    assert abs(apart) < 4.5 or not warned
    if abs(apart) > 3.5 or not warned:
        assert [result["spectrum"][key] for key in ("sfdr_dbc", "sinad_db")] == approx([60, 60], abs=1)


@pytest.mark.parametrize("cycles", [4.5, 6, 7.5])
def test_a_spur_beside_dc_is_counted(measure, cycles):
    spectrum = measure([(0, 0.1), (700.3, 0.5), (cycles, 5e-4)])["spectrum"]
    assert [spectrum["sfdr_dbc"], spectrum["sinad_db"]] == approx([60, 60], abs=0.5)


@pytest.mark.parametrize("noise", [0, 1e-12, 1e-7, 1e-2])
def test_a_tone_alone_gets_no_warning(measure, noise):
    for seed in range(10):
        assert codes(measure([(100 + 37.13 * seed, 0.5)], is_complex=seed % 2, noise=noise, seed=seed)) == []


@pytest.mark.parametrize("below", [0, 0.1, 0.5, 1, 1.7, 2.4, 3.2, 5])
@pytest.mark.parametrize("phase", [0, 0.8, 1.6, 2.4])
def test_a_spur_beside_half_the_rate_is_measured_or_warned_of(measure, below, phase):
    result = measure([(700.3, 0.5), (LENGTH / 2 - below, 5e-3 * np.exp(1j * phase))])
    warned = "spur-beside-nyquist" in codes(result)
    assert 0 < below < 3 or not warned
    # Exactly at half the rate, the samples are ±A cos(phase).
    power = 2 * np.cos(phase)**2 if below == 0 else 1
    assert warned or result["spectrum"]["sfdr_dbc"] == approx(40 - 10 * log10(power), abs=0.3)


@pytest.mark.parametrize("sinad_db", [-6, 2])
def test_a_negative_sinad_is_warned_of(measure, sinad_db):
    result = measure([(700.3, 0.1)], noise=sqrt(0.005 / 10**(sinad_db / 10)))
    assert result["spectrum"]["sinad_db"] == approx(sinad_db, abs=0.5)
    assert codes(result) == ["tone-below-noise"] * (sinad_db < 0)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("amplitude", [0.9, 0.02])
def test_full_scale_enob_does_not_depend_on_the_level(measure, is_complex, amplitude):
    spectrum = measure([(0, -0.03), (700.3, amplitude)], is_complex=is_complex, noise=2e-4)["spectrum"]
    assert spectrum["enob_full_scale"] == approx(log2(2 / (sqrt(12) * 2e-4)), abs=0.05)
    assert spectrum["dc_dbfs"] == approx(20 * log10(0.03), abs=0.01)


@pytest.mark.parametrize("last, in_thd", [(2, [4e-4]), (None, [4e-4, 3e-4]), (10, [4e-4, 3e-4, 1e-3])])
def test_the_last_harmonic_divides_distortion_from_noise(measure, qddc, tmp_path, last, in_thd):
    lines = [(311.3, 0.5), (2 * 311.3, 4e-4), (6 * 311.3, 3e-4), (10 * 311.3, 1e-3), (11 * 311.3, 2e-4)]
    measured = measure(lines, *(["--harmonics", last] if last else []))
    (tmp_path / "d.toml").write_text("adc = {sample_rate = 1e6, bits = 24}")
    run = qddc.json("run", "d.toml", "--input", "a.npy", *([f"--set=analysis.harmonics={last}"] if last else []))
    distortion = sum(np.square(in_thd))
    rest = sum(amplitude**2 for _, amplitude in lines[1:]) - distortion + 2e-10
    for spectrum in (measured["spectrum"], run["spectrum"]):
        assert [spectrum["thd_dbc"], spectrum["snr_db"]] == approx(
            [10 * log10(distortion / 0.25), 10 * log10(0.25 / rest)], abs=0.05)


@pytest.mark.parametrize("last", [1, 51])
def test_a_last_harmonic_out_of_range_is_refused(qddc, root, last):
    assert "--harmonics" in qddc("measure", "none.txt", "--harmonics", last, status=2).stderr
    assert "from 2 to 50" in qddc("describe", root / "examples/receiver.toml", f"--set=analysis.harmonics={last}",
                                  status=2).stderr
