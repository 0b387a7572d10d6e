"""Each example does what its first lines say, measured here from its output."""
import wave

import numpy as np
import pytest


@pytest.fixture
def examples(root):
    return root / "examples"


def strongest(samples, rate_hz):
    """The frequency of the strongest line, and its power over that of all the rest in dB."""
    power = np.abs(np.fft.fft(samples * np.kaiser(len(samples), 20))) ** 2
    peak = power.argmax()
    near = np.roll(power, 8 - peak)
    return np.fft.fftfreq(len(samples), 1 / rate_hz)[peak], 10 * np.log10(near[:17].sum() / near[17:].sum())


@pytest.mark.parametrize("name, rate_hz, tone_hz, least_db", [
    ("direct_sampling", 61.44e6, 130.1e6 - 122.88e6, 88),
    ("two_step_tuner", 480e3, 62.3773197e6 - 61.44e6 - 0.9e6, 105),
    ("band_pass_modulator", 625e3, 31.3e3, 65)])
def test_a_receivers_tone_comes_out_clean_where_it_should(qddc, examples, tmp_path, name, rate_hz, tone_hz, least_db):
    assert qddc.json("describe", examples / f"{name}.toml")["warnings"] == []
    qddc("run", examples / f"{name}.toml", "--output", "a.txt")
    outputs = np.loadtxt(tmp_path / "a.txt")[100:] @ [1, 1j]
    hz, sinad_db = strongest(outputs, rate_hz)
    assert hz == pytest.approx(tone_hz, abs=rate_hz / len(outputs)) and sinad_db > least_db


def test_the_transmitters_symbols_come_back_through_the_receiver(qddc, examples, tmp_path):
    qddc("run", examples / "transmitter.toml", "--output", "air.npy")
    qddc("run", examples / "receiver.toml", "--set", "adc.bits=16", "--set", "adc.complex=true", "--input", "air.npy",
         "--output", "a.txt")
    spectrum = np.fft.fft(np.loadtxt(tmp_path / "a.txt") @ [1, 1j])
    in_symbol_rates = np.fft.fftfreq(len(spectrum), 1 / 16)
    spectrum *= np.cos(np.pi / 2 * np.clip((np.abs(in_symbol_rates) - 0.39) / 0.22, 0, 1))

    def evm(delay):
        symbols = np.fft.ifft(spectrum * np.exp(2j * np.pi * in_symbol_rates * delay))[::16][100:-100]
        symbols /= (-np.mean(symbols ** 4)) ** 0.25
        return np.sqrt(np.mean(np.abs(symbols - (np.sign(symbols.real) + 1j * np.sign(symbols.imag)) / 2 ** 0.5) ** 2))

    # The delay, in symbols, is a whole number of halves of the highest rate's samples.
    measured = min(evm(k / 512) for k in range(512))
    assert measured < 0.01
    assert qddc.json("run", examples / "loopback.toml")["evm"]["percent"] == pytest.approx(100 * measured, rel=0.2)


def test_audio_keeps_its_pitch_at_the_new_rate(qddc, examples, tmp_path):
    assert qddc.json("run", examples / "audio_resampler.toml", "--output", "a.wav")["warnings"] == []
    with wave.open(str(tmp_path / "a.wav")) as file:
        assert (file.getframerate(), file.getnchannels(), file.getnframes()) == (44100, 2, 88200)
    qddc("run", examples / "audio_resampler.toml", "--output", "a.npy")
    for channel, tone_hz in zip(np.load(tmp_path / "a.npy")[-44100:].T, (997, 19000)):
        analytic = np.fft.ifft(np.fft.fft(channel) * (np.arange(44100) < 22050))
        hz, sinad_db = strongest(analytic, 44100)
        assert hz == pytest.approx(tone_hz) and sinad_db > 90


def test_of_eight_channels_the_right_one_has_the_tone(qddc, examples, tmp_path):
    qddc("run", examples / "eight_channels.toml", "--output", "a.txt")
    channels = (np.loadtxt(tmp_path / "a.txt")[20:].reshape(-1, 8, 2) @ [1, 1j]).T
    levels = np.abs(channels).mean(axis=1)
    assert levels[5] > 1e4 * np.delete(levels, 5).max()
    assert strongest(channels[5], 192e3)[0] == pytest.approx(5300, abs=120)


def test_one_datapath_is_the_cheapest_that_keeps_up_with_eight_channels(qddc, examples):
    qddc("explore", examples / "studies/shared_hardware.toml", "--best", "best.toml")
    best = qddc.json("describe", "best.toml")
    assert [best["blocks"][name]["initiation_interval"] for name in ("tuner", "narrow")] == [8, 8]
    parallel = qddc.json("describe", "best.toml", "--set", "tuner.initiation_interval=1")
    assert (best["cost"]["multipliers"], parallel["cost"]["multipliers"]) == (4, 32)
