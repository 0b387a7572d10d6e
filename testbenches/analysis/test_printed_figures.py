"""Each key and line that `measure` and `run` print of a record, on signals that are known by construction."""
import json
import re
from math import log10, sqrt

import numpy as np
import pytest
from pytest import approx

N = np.arange(32768)


def db(power):
    return 10 * log10(power)


def messages(result):
    return {warning["code"]: warning["message"] for warning in result["warnings"]}


def save_capture(folder, is_complex):
    """2 V full scale at 1 MHz: a tone, harmonic 2 in the band of ±50 kHz, harmonic 4 and a spur beyond it, noise."""
    lines = [(0.0171, 0.5), (0.0342, 0.001), (0.0684, 0.002), (0.31, 0.004)]
    noise = np.random.default_rng(1).normal(0, 1e-3 / sqrt(2), (len(N), 2)) @ [1, 1j]
    values = 2 * (sum(size * np.exp(-2j * np.pi * turns * N) for turns, size in lines) + noise)
    np.save(folder / "a.npy", values if is_complex else values.real)
    return "measure", "a.npy", "--rate", "1MHz", "--full-scale", 2, "--bandwidth", "100kHz"


@pytest.mark.parametrize("is_complex", [False, True])
def test_every_figure_of_the_whole_spectrum_and_of_a_band(qddc, tmp_path, is_complex):
    spectrum = qddc.json(*save_capture(tmp_path, is_complex))["spectrum"]
    sign = -1 if is_complex else 1
    for figures, noise, harmonics, other, spurs in [
            (spectrum, 1e-6, 5e-6, 16e-6, [(0.31, 0.004, None), (0.0684, 0.002, 4), (0.0342, 0.001, 2)]),
            (spectrum["band"], 1e-7, 1e-6, 0, [(0.0342, 0.001, 2)])]:
        sinad = db(0.25 / (noise + harmonics + other))
        expected = {"level_dbfs": db(0.25), "snr_db": db(0.25 / (noise + other)), "sinad_db": sinad,
                    "thd_dbc": db(harmonics / 0.25), "sfdr_dbc": db(0.25 / spurs[0][1]**2),
                    "noise_density_dbfs_hz": db(1e-6 / (1e6 if is_complex else 5e5))}
        assert {key: figures[key] for key in expected} == approx(expected, abs=0.5)
        assert figures["enob"] == approx((sinad - 1.76) / 6.02, abs=0.05)
        assert (figures["tone_hz"], figures["tone_cycles_per_sample"]) == approx((sign * 17100, sign * 0.0171))
        assert figures["spurs"] == [
            {"frequency_hz": approx(sign * turns * 1e6, abs=5), "cycles_per_sample": approx(sign * turns, abs=5e-6),
             "level_dbfs": approx(db(size**2), abs=0.3), "level_dbc": approx(db(size**2 / 0.25), abs=0.3),
             "cause": order and "harmonic", "detail": order and f"harmonic {order}"} for turns, size, order in spurs]
    assert (spectrum["samples"], spectrum["band"]["bandwidth_hz"]) == (len(N), 1e5)
    assert spectrum["sine_fit_sinad_db"] == approx(db(0.25 / 22e-6), abs=0.05)


def test_the_text_gives_the_figures_of_the_json(qddc, tmp_path):
    arguments = save_capture(tmp_path, True)
    result, text = qddc.json(*arguments), re.sub(" +", " ", qddc(*arguments).stdout)
    whole, band = result["spectrum"], result["spectrum"]["band"]
    ratios = "SNR {snr_db:.1f} dB, SINAD {sinad_db:.1f} dB, SFDR {sfdr_dbc:.1f} dBc, THD {thd_dbc:.1f} dBc, " \
             "ENOB {enob:.2f}"
    for line in ["tone -17.1 kHz at -6.0 dBFS", "whole band " + ratios.format(**whole),
                 "in 100 kHz " + ratios.format(**band), "values {min:.10g} to {max:.10g}".format(**result),
                 "noise density {noise_density_dbfs_hz:.1f} dBFS/Hz in the band".format(**band),
                 *(f"{spur['level_dbc']:.1f} dBc at {spur['frequency_hz'] / 1e3:.6g} kHz" for spur in whole["spurs"])]:
        assert line in text


def test_a_captures_own_figures_cover_the_whole_file_in_its_own_units(qddc, tmp_path):
    codes = np.round(np.stack([2100 + 900 * np.cos(0.3 * N), 1900 + 900 * np.sin(0.3 * N)], 1))
    codes[-1] = 4000, 17
    codes.astype("<u2").tofile(tmp_path / "a.sigmf-data")
    (tmp_path / "a.sigmf-meta").write_text(json.dumps({
        "global": {"core:datatype": "cu16_le", "core:sample_rate": 2e6, "core:version": "1.0.0"},
        "captures": [{"core:sample_start": 0, "core:frequency": 433e6}, {"core:sample_start": 9}]}))
    result = qddc.json("measure", "a.sigmf-meta", "--bits", 12, "--samples", 1001, "--rate", 3e6)
    assert set(messages(result)) == {"several-captures", "rate-differs"}
    spectrum = result.pop("spectrum")
    assert (spectrum["samples"], spectrum["level_dbfs"]) == (1000, approx(db((900 / 2048)**2), abs=0.01))
    assert result == {"samples": len(N), "complex": True, "rate_hz": 3e6, "centre_hz": 433e6, "bits": 12, "min": 17,
                      "max": 4000, "full_scale": 2048, "mean": approx(list(codes.mean(0))),
                      "warnings": result["warnings"]}


@pytest.mark.parametrize("zero", [0, 128])
def test_a_capture_at_either_rail_is_counted_as_clipped(qddc, tmp_path, zero):
    codes = np.clip(np.round(130 * np.cos(0.3 * N)), -128, 127)
    np.savetxt(tmp_path / "a.txt", codes + zero, "%d")
    assert messages(qddc.json("measure", "a.txt", "--bits", 8))["clipping"].startswith(
        f"{np.isin(codes, [-128, 127]).sum()} of the {len(N)} ")
    assert "clipping" not in messages(qddc.json("measure", "a.txt", "--bits", 9 + 7 * bool(zero)))


def test_a_glitch_drift_and_a_hidden_harmonic_are_each_named(qddc, tmp_path):
    def measure(values, *options):
        np.save(tmp_path / "a.npy", values + np.random.default_rng(1).normal(0, 1e-4, len(N)))
        return qddc.json("measure", "a.npy", *options)

    tone = 0.5 * np.cos(0.3 * N)
    glitched = measure(tone + 0.4 * (N == 5))
    assert "sample 5 of the record is a glitch" in messages(glitched)["methods-disagree"]
    assert (glitched["spectrum"]["sinad_db"], glitched["spectrum"]["sine_fit_sinad_db"]) == approx(
        (db(0.125 / 1e-8), db(0.125 / (1e-8 + 0.16 / len(N)))), abs=0.3)
    assert "drifts" in messages(measure(tone * (1 + 0.01 * N / len(N))))["methods-disagree"]
    assert messages(measure(0.5 * np.cos(2 * np.pi * N / 5)))["harmonic-hidden"].startswith("harmonic 4 ")
    assert list(messages(measure(tone, "--bits", 12))) == ["bits-ignored"]


@pytest.fixture
def run(qddc, tmp_path):
    (tmp_path / "d.toml").write_text("adc = {sample_rate = 100e6, bits = 16}\nstimulus = {samples = 65536}\n")
    return lambda *settings, call=qddc.json: call("run", "d.toml", *(f"--set={setting}" for setting in settings))


@pytest.mark.parametrize("settings, gain, tone_hz", [
    (["adc.coding=unsigned", "fir.coefficients=[3]", "fir.output_steps=[{bits=18, signed=false}]"], 3 / 4, 26e6),
    (["adc.coding=unsigned"], 1 / 2, 26e6), (["adc.coding=offset_binary", "mixer.shift=fs/2"], 1 / 2, 24e6),
    (["adc.complex=true", "mixer.shift=+fs/4", "clock.lanes=4", "clock.frequency=31e6"], 1 / 2, -49e6)])
def test_the_level_is_relative_to_the_outputs_own_full_scale(run, settings, gain, tone_hz):
    spectrum = run("stimulus.tones=[{frequency=26e6, level_dbfs=-3}]", "adc.noise_dbfs=-70", *settings)["spectrum"]
    assert (spectrum["tone_hz"], spectrum["level_dbfs"]) == approx((tone_hz, db(gain**2) - 3), rel=1e-4)
    assert spectrum["snr_db"] == approx(67, abs=0.3)


def test_another_tone_and_the_moved_offset_are_named(run):
    tones = "stimulus.tones=[{frequency=26e6, level_dbfs=-3}, {frequency=7e6, level_dbfs=-30}]"
    result = run("adc.complex=true", "mixer.shift=-fs/4", "adc.offset_lsb=100", "adc.noise_dbfs=-70", tones)
    spurs = result["spectrum"]["spurs"]
    assert [(spur["cause"], spur["frequency_hz"], spur["level_dbc"]) for spur in spurs] == [
        ("tone", approx(-18e6, abs=500), approx(-27, abs=0.1)),
        ("offset", approx(-25e6, abs=500), approx(3 + db(2 * (100 / 2**15)**2), abs=0.1))]


@pytest.mark.parametrize("is_complex", ["false", "true"])
@pytest.mark.parametrize("offsets, shift", [([50, 0, -50, 0], "-fs/4"), ([50, -50], "fs/2")])
def test_an_interleave_warning_has_the_power_of_the_offsets(run, is_complex, offsets, shift):
    result = run(f"adc.complex={is_complex}", f"mixer.shift={shift}", f"adc.interleave.offset_lsb={offsets}")
    line = abs(np.fft.fft(offsets)[1]) / len(offsets) / 2**15
    # I and Q have the same offsets. A real spur is two lines, unless it is at Fs/2, against a power of 1/2.
    power = 2 * line**2 if is_complex == "true" else 2 * np.mean(np.square(offsets)) / 2**30
    assert f"{db(power):.1f} dBFS at {100 // len(offsets)} MHz" in messages(result)["interleave-spur-in-band"]


def test_an_iq_sample_that_clips_counts_once(run):
    result = run("adc.complex=true", "adc.bits=8", "stimulus.tones=[{frequency=1.23e6, level_dbfs=4}]",
                 "stimulus.samples=1000")
    codes = np.floor(10**0.2 * 128 * np.array([part(2 * np.pi * 0.0123 * N[:1000]) for part in (np.cos, np.sin)]) + 0.5)
    clipped = ((codes > 127) | (codes < -128)).any(0).sum()
    assert result["clipped_samples"] == clipped
    assert f"{clipped} of 1000 samples ({clipped / 10:.3g}%)" in messages(result)["clipping"]


def test_evm_as_a_percentage_and_its_count_of_symbols(qddc, run):
    settings = "stimulus.qpsk={frequency=20e6, symbol_rate=5e6, level_dbfs=-15}", "adc.noise_dbfs=-35"
    evm = run(*settings)["evm"]
    assert evm["percent"] == approx(10 * sqrt(5 / 50), rel=0.05)
    assert evm["db"] == approx(db((evm["percent"] / 100)**2))
    assert 65536 / 20 - 70 < evm["symbols"] < 65536 / 20  # The matched filter needs some at each end.
    assert "{percent:.3g}% ({db:.1f} dB) over {symbols} symbols".format(**evm) in run(*settings, call=qddc).stdout


@pytest.mark.parametrize("settings, words", [
    (["stimulus.samples=600"], "raise stimulus.samples"), (["fir.coefficients=[1, -1]"], "passes no DC"),
    (["cic.stages=1", "cic.decimation=20"], "is 6.25 MHz wide"),
    (["mixer=", "cic.stages=1", "cic.decimation=5"], "overlaps its own mirror")])
def test_an_evm_that_cannot_be_measured_is_null(run, settings, words):
    result = run("stimulus.qpsk={frequency=20e6, symbol_rate=5e6, rolloff=0.25}", *settings)
    assert result["evm"] is None and words in messages(result)["no-evm"]


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("beside", ["dc", "tone"])
@pytest.mark.parametrize("apart_bins", [7.6, 8.4, 9.3, 10.6])
def test_a_harmonic_beside_dc_or_the_tone_is_counted_whole_or_warned_of(qddc, tmp_path, is_complex, beside, apart_bins):
    turns = (1 + apart_bins / len(N)) / (3 if beside == "dc" else 4)
    values = 0.5 * np.exp(2j * np.pi * turns * N) + 5e-4 * np.exp(-6j * np.pi * turns * N)
    values += 5e-3 * np.exp(0.2j * N)
    np.save(tmp_path / "a.npy", values if is_complex else values.real)
    result = qddc.json("measure", "a.npy")
    if apart_bins < 10:
        assert "harmonic-hidden" in messages(result)
    else:
        assert (result["warnings"], result["spectrum"]["thd_dbc"]) == ([], approx(-60, abs=0.1))


def test_a_hidden_harmonic_of_the_bands_own_tone_is_warned_of(qddc, tmp_path):
    noise = np.random.default_rng(1).normal(0, 1e-4, len(N))
    np.save(tmp_path / "a.npy", 0.5 * np.cos(2.71 * N) + 0.1 * np.cos(2 * np.pi * N / 5) + noise)
    assert messages(qddc.json("measure", "a.npy", "--rate", 1000)) == {}
    result = qddc.json("measure", "a.npy", "--rate", 1000, "--bandwidth", 500)
    assert messages(result)["harmonic-hidden"].startswith("in the band, harmonic 4 ")
