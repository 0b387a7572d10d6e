"""The ADC's flaws and the stimulus, against textbook formulas."""
from math import log10, pi, sqrt

import numpy as np
import pytest
from pytest import approx

FS = 100e6
N = 65536
CHAIN = ["mixer.shift=-fs/4", "cic.stages=4", "cic.decimation=4"]


def db(amplitude):
    return 20 * log10(amplitude)


def tone(frequency, level=-1):
    return f"stimulus.tones=[{{frequency={frequency}, level_dbfs={level}}}]"


@pytest.fixture
def run(qddc, tmp_path):
    (tmp_path / "d.toml").write_text(f"[adc]\nsample_rate = {FS}\nbits = 24\n[stimulus]\nsamples = {N}\n")
    return lambda *settings, more=(), **options: qddc.json(
        "run", "d.toml", *(word for setting in settings for word in ["--set", setting]), *more, **options)


@pytest.fixture
def voltages(run, tmp_path):
    def capture(*settings, more=()):
        run(*settings, more=["--output", "out.npy", *more])
        values = np.load(tmp_path / "out.npy") / 2**23
        return values @ [1, 1j] if values.ndim == 2 else values
    return capture


def warning_codes(result):
    return [warning["code"] for warning in result["warnings"]]


def spur_at(spectrum, frequency):
    [spur] = [spur for spur in spectrum["spurs"] if abs(spur["frequency_hz"] - frequency) < 2 * FS / N]
    return spur


@pytest.mark.parametrize("bits", [*range(8, 21), 24, 32])
@pytest.mark.parametrize("cycles", [6553, 6553.4321])
def test_an_ideal_adc_has_its_quantisation_noise(run, bits, cycles):
    spectrum = run(f"adc.bits={bits}", tone(cycles / N * FS))["spectrum"]
    assert spectrum["sinad_db"] == approx(6.02 * bits + 0.76, abs=0.3)
    assert spectrum["level_dbfs"] == approx(-1, abs=0.01)
    assert spectrum["tone_hz"] == approx(cycles / N * FS, abs=1)


@pytest.mark.parametrize("iq", ["false", "true"])
@pytest.mark.parametrize("frequency", [21.3e6, 121.3e6])
def test_jitter_acts_on_the_true_frequency(run, frequency, iq):
    spectrum = run("adc.jitter=1 ps", f"adc.complex={iq}", tone(frequency))["spectrum"]
    assert spectrum["snr_db"] == approx(-db(2 * pi * frequency * 1e-12), abs=0.3)


@pytest.mark.parametrize("frequency", [3.3e6, 44.1e6])
def test_jitter_acts_on_a_files_slope(run, tmp_path, frequency):
    np.save(tmp_path / "a.npy", 0.9 * np.cos(2 * pi * frequency / FS * np.arange(N)))
    spectrum = run("adc.jitter=10 ps", more=["--input", "a.npy"])["spectrum"]
    assert spectrum["snr_db"] == approx(-db(2 * pi * frequency * 1e-11), abs=0.3)


@pytest.mark.parametrize("iq, width_hz", [("false", FS / 2), ("true", FS)])
def test_noise_is_white_and_relative_to_a_full_scale_tone(run, iq, width_hz):
    spectrum = run("adc.noise_dbfs=-70", f"adc.complex={iq}")["spectrum"]
    assert spectrum["snr_db"] == approx(69, abs=0.3)
    assert spectrum["band"]["snr_db"] == approx(69 + 10 * log10(4), abs=0.3)
    assert spectrum["noise_density_dbfs_hz"] == approx(-70 - 10 * log10(width_hz), abs=0.3)
    assert spectrum["spurs"] == []


@pytest.mark.parametrize("level", [-0.1, -10])
def test_harmonics_fall_with_the_level_and_fold(run, level):
    spectrum = run("adc.hd2_dbc=-60", "adc.hd3_dbc=-66", "adc.noise_dbfs=-110", tone(31.7e6, level))["spectrum"]
    second, third = -60 + level, -66 + 2 * level
    for frequency, dbc in [(FS - 2 * 31.7e6, second), (FS - 3 * 31.7e6, third)]:
        spur = spur_at(spectrum, frequency)
        assert (spur["cause"], spur["level_dbc"]) == ("harmonic", approx(dbc, abs=0.1))
    assert spectrum["thd_dbc"] == approx(10 * log10(10**(second / 10) + 10**(third / 10)), abs=0.1)
    assert spectrum["sfdr_dbc"] == approx(-second, abs=0.1)
    assert spectrum["snr_db"] == approx(110 + level, abs=0.3)


def test_harmonics_are_found_after_a_mixer_and_an_odd_decimation(run):
    spectrum = run("adc.hd3_dbc=-60", "mixer.shift=-fs/4", "cic.stages=1", "cic.decimation=5", tone(25.1e6))["spectrum"]
    spur = spur_at(spectrum, -0.3e6)
    assert (spur["cause"], spur["level_dbc"]) == ("harmonic", approx(-62, abs=0.1))
    assert spur_at(spectrum, 9.9e6)["cause"] == "image"


@pytest.mark.parametrize("key, values, frequency, dbfs", [
    ("offset_lsb", "[800, 0, -800, 0]", FS / 4, db(800 / 2**23)),
    ("gain_error", "[0.001, -0.001]", FS / 2 - 17.1e6, db(0.001) - 1),
    ("skew", "[0, 2e-12]", FS / 2 - 17.1e6, db(pi * 17.1e6 * 2e-12) - 1),
    ("gain_error", "[0.003, 0, 0]", FS / 3 - 17.1e6, db(0.001) - 1)])
def test_interleave_spurs(run, key, values, frequency, dbfs):
    spur = spur_at(run(f"adc.interleave.{key}={values}", tone(17.1e6))["spectrum"], frequency)
    assert (spur["cause"], spur["level_dbfs"]) == ("interleave", approx(dbfs, abs=0.1))


def test_four_way_offsets_land_on_dc_with_a_warning(run):
    assert "interleave-spur-in-band" in warning_codes(run(*CHAIN, "adc.interleave.offset_lsb=[1, 0, -1, 0]"))
    assert "interleave-spur-in-band" not in warning_codes(run(*CHAIN, "adc.interleave.offset_lsb=[1, 0, 1, 0]"))


def test_an_alias_is_named_and_has_the_cics_loss(run):
    spectrum = run(*CHAIN, "stimulus.tones=[{frequency=25.3e6, level_dbfs=-7}, {frequency=3e6, level_dbfs=-7}]")
    response = [abs(np.sin(4 * pi * f / FS) / (4 * np.sin(pi * f / FS)))**4 for f in [-22e6, 0.3e6]]
    spur = spur_at(spectrum["spectrum"], 3e6)
    assert (spur["cause"], spur["level_dbc"]) == ("alias", approx(db(response[0] / response[1]), abs=0.1))


def test_the_band_has_its_own_tone_beside_a_blocker(run):
    tones = "stimulus.tones=[{frequency=3.1e6, level_dbfs=-50}, {frequency=30e6}]"
    spectrum = run("adc.noise_dbfs=-80", tones)["spectrum"]
    assert (spectrum["tone_hz"], spectrum["band"]["tone_hz"]) == approx((30e6, 3.1e6), abs=10)
    assert spectrum["band"]["snr_db"] == approx(30 + 10 * log10(4), abs=0.3)


def test_the_strongest_line_wins_though_it_lies_between_bins(run):
    lines = [(9000.5, -7), (5000, -7.2)]
    tones = ", ".join(f"{{frequency={cycles / N * FS}, level_dbfs={level}}}" for cycles, level in lines)
    spectrum = run(f"stimulus.tones=[{tones}]")["spectrum"]
    assert (spectrum["level_dbfs"], spectrum["sfdr_dbc"]) == approx((-7, 0.2), abs=0.01)


def test_static_errors_apply_in_the_manuals_order(voltages):
    x = 10**(-2 / 20) * np.cos(2 * pi * 0.0123 * np.arange(N)) * 1.01 + 300.5 / 2**23
    expected = x + np.interp(x, [-1, -0.5, 0, 0.5, 1], [0, 90, 0, -40, 0]) / 2**23
    actual = voltages(tone(1.23e6, -2), "adc.gain_error=0.01", "adc.offset_lsb=300.5", "adc.inl=[0, 90, 0, -40, 0]")
    assert np.abs(actual - expected).max() * 2**23 < 0.501


def test_clipped_samples_are_counted(run):
    codes = np.floor(10**(0.5 / 20) * np.cos(2 * pi * 0.0123 * np.arange(1000)) * 128 + 0.5)
    result = run(tone(1.23e6, 0.5), "adc.bits=8", "stimulus.samples=1000")
    assert result["clipped_samples"] == np.sum((codes > 127) | (codes < -128)) > 0
    assert "clipping" in warning_codes(result)


def test_a_tie_clips_at_the_top_of_the_range_but_not_at_the_bottom(run, tmp_path):
    np.save(tmp_path / "a.npy", np.array([127.25, 127.5, 127.5, -128.5, -128.75]) / 128)
    assert run("adc.bits=8", more=["--input", "a.npy"])["clipped_samples"] == 3


def test_chirp_impulse_and_step(voltages):
    t = np.arange(N) % 30000
    expected = 0.1 * np.exp(2j * pi * (-0.1 * t + 0.4 / 30000 * t * t / 2))
    expected[300] += 0.25
    expected[1000:] -= 0.5
    actual = voltages("adc.complex=true", "stimulus.chirps={start=-1e7, stop=3e7, level_dbfs=-20, samples=30000}",
                      "stimulus.impulses={sample=300, amplitude=0.25}", "stimulus.steps={sample=1000, amplitude=-0.5}")
    assert np.abs(actual - expected).max() * 2**23 < 0.71


@pytest.mark.parametrize("signal, width_hz", [("noise={bandwidth=10e6", 11.6e6), ("qpsk={symbol_rate=10e6", 13e6)])
def test_a_modulated_signal_has_its_power_and_keeps_to_its_band(voltages, signal, width_hz):
    x = voltages(f"stimulus.{signal}, frequency=120e6, level_dbfs=-20}}")
    assert 10 * log10(2 * np.mean(x**2)) == approx(-20, abs=0.2)
    power = np.abs(np.fft.rfft(x * np.kaiser(N, 14)))**2
    away = np.abs(np.fft.rfftfreq(N, 1 / FS) - 20e6)
    assert 10 * log10(power[away > width_hz / 2].sum() / power.sum()) < -75
    assert 10 * log10(power[away < 2e6].mean() / power[(away > 2e6) & (away < 3.8e6)].mean()) == approx(0, abs=0.7)


@pytest.mark.parametrize("settings, width_hz", [
    (["stimulus.qpsk={frequency=25.2e6, symbol_rate=1e6}"], FS / 2),
    (["stimulus.qpsk={frequency=74.9e6, symbol_rate=1e6}", "cic.offset=-3"], FS / 2),
    (["stimulus.qpsk={frequency=25e6, symbol_rate=1.1e6}", "adc.complex=true", "fir.taps=15"], FS)])
def test_evm_is_the_noise_in_one_symbol_rate(run, settings, width_hz):
    common = [*CHAIN, *settings, "stimulus.samples=262144"]
    symbol_rate = 1.1e6 if width_hz == FS else 1e6
    assert run(*common, "adc.noise_dbfs=-30")["evm"]["db"] == approx(-18 + db(sqrt(symbol_rate / width_hz)), abs=0.3)
    assert run(*common)["evm"]["db"] < -50


@pytest.mark.parametrize("settings", [
    ["stimulus.noise={}"], ["stimulus.qpsk={}"], ["stimulus.chirps={}"], ["stimulus.steps={sample=30000}"],
    ["stimulus.impulses={sample=30000}"], ["stimulus.tones=[]"], ["stimulus.noise={bandwidth=2e4, frequency=1e7}"],
    [*CHAIN, tone(25e6), "adc.hd3_dbc=-60"], [*CHAIN, "sink.interval=5"], ["stimulus.samples=40"]])
def test_without_a_steady_tone_there_is_no_spectrum(run, settings):
    result = run(*settings)
    assert result["spectrum"] is None and "no-spectrum" in warning_codes(result)


def test_a_noisy_run_gives_the_same_bytes_in_both_modes_and_others_for_another_seed(run, tmp_path):
    def output(mode, seed):
        run(*CHAIN, "adc.noise_dbfs=-60", "adc.jitter=1ps", f"stimulus.seed={seed}", "stimulus.samples=20000",
            more=["--mode", mode, "--output", "a.cs64"])
        return (tmp_path / "a.cs64").read_bytes()
    assert output("block", 1) == output("cycle", 1) != output("block", 2)


@pytest.mark.parametrize("setting, cause", [
    ("adc.hd3_dbc=70", "negative"), ("adc.jitter=100", "adc.jitter"), ("adc.inl=[1]", "adc.inl"),
    ("adc.interleave={skew=[0, 0], gain_error=[0, 0, 0]}", "one for every core"),
    ("stimulus.qpsk={symbolrate=1}", "did you mean")])
def test_a_bad_key_is_refused(run, setting, cause):
    assert cause in run(setting, status=2)["error"]


def test_intermodulation_is_named_and_has_its_textbook_level(run):
    spectrum = run("adc.hd3_dbc=-60", "stimulus.tones=[{frequency=10e6, level_dbfs=-7}, "
                   "{frequency=11.3e6, level_dbfs=-8}]")["spectrum"]
    spur = spur_at(spectrum, 8.7e6)
    assert (spur["cause"], spur["level_dbfs"]) == ("intermodulation", approx(-60 + db(3) - 7 - 7 - 8, abs=0.1))
