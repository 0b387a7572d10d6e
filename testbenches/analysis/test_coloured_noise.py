"""SNR and SINAD where the noise is not white, against the power that it was made with."""
import numpy as np
import pytest
from pytest import approx

# The noise's density against the distance from DC, for a feature of a given width. Both are in bins.
SHAPES = {
    "white": lambda f, width: 1 + 0 * f,
    "brick wall": lambda f, width: np.where(f < width, 1, 1e-7),
    "low-pass": lambda f, width: 1 / (1 + (f / width)**6) + 1e-6,
    "shelf": lambda f, width: 1 / (1 + (f / width)**4) + 0.05,
    "band-pass": lambda f, width: np.where(abs(f - 60) < width / 2, 1, 1e-5),
    "flicker": lambda f, width: 1 / (f + 3),
    "first-order shaping": lambda f, width: 1 + (f / width * 100)**2,
    "second-order shaping": lambda f, width: 1 + np.minimum(f / width * 50, 1000)**4,
    "ripple": lambda f, width: 10**(0.5 * np.cos(6 * f / width)),
}
NOISE_POWER = 1e-8


def db(power):
    return 10 * np.log10(power)


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


def measure(qddc, shape, seed, length, scale):
    """A tone with a third harmonic in noise. Gives the result, and each figure's error, or None if it is withheld."""
    random = np.random.default_rng(seed)
    is_complex, harmonic = seed % 2, 1e-3 * (seed // 2 % 2)
    width, cycles = scale * random.uniform(20, 150), scale * random.uniform(9, 60)
    edge = 3 * cycles + scale * random.uniform(8, 60)
    # The noise is cut from a longer record, so that it does not repeat with this one.
    bins = abs(np.fft.fftfreq(4 * length)) * length
    density = SHAPES[shape](bins / scale, width / scale)
    density *= NOISE_POWER / density.sum()
    noise = np.fft.fft(random.normal(size=(len(bins), 2)) @ [1, 1j] * np.sqrt(density / 2))[:length]
    phase = 2 * np.pi * cycles / length * np.arange(length) + 1
    values = 0.5 * np.exp(1j * phase) + harmonic * np.exp(3j * phase) + noise
    np.save(qddc.folder / "a.npy", values if is_complex else values.real)

    result = qddc.json("measure", "a.npy", "--rate", length, "--bandwidth", 2 * edge)
    errors = []
    for figures, edge in [(result["spectrum"], length / 2), (result["spectrum"]["band"], edge)]:
        power = density[bins <= edge].sum()
        truth = {"snr_db": db(0.25 / power), "sinad_db": db(0.25 / (power + harmonic**2)),
                 "noise_density_dbfs_hz": db(power / edge / (2 if is_complex else 1))}
        errors += [None if figures[key] is None else figures[key] - value for key, value in truth.items()]
    return result, errors


@pytest.mark.parametrize("shape", SHAPES)
def test_a_short_record_gives_the_truth_or_says_that_it_cannot(qddc, shape):
    given = []
    for seed in range(40):
        result, errors = measure(qddc, shape, seed, length=4096, scale=1)
        assert (None in errors) == ("noise-unresolved" in codes(result))
        given += [error for error in errors if error is not None]
    assert len(given) > 0.75 * 40 * 6
    assert abs(np.mean(given)) < 0.7 and np.std(given) < 1.2 and np.abs(given).max() < 4


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(4))
def test_a_long_record_gives_every_figure(qddc, shape, seed):
    result, errors = measure(qddc, shape, seed, length=2**17, scale=32)
    assert errors == approx([0] * 6, abs=1)
    assert codes(result) == []


@pytest.mark.parametrize("samples, withheld", [(1200, True), (6000, False), (60000, False)])
def test_the_noise_behind_a_narrow_fir_is_that_through_its_taps(qddc, tmp_path, samples, withheld):
    taps = np.round(3e4 * np.sinc(np.arange(-70, 71) / 30) * np.hamming(141))
    (tmp_path / "d.toml").write_text(f"""
        adc = {{sample_rate = 1e6, bits = 16, noise_dbfs = -55}}
        fir = {{coefficients = {taps.astype(int).tolist()}}}
        stimulus = {{samples = {samples}, tones = [{{frequency = 9.1e3, level_dbfs = -5}}]}}""")
    tone_gain = abs(taps @ np.exp(-2j * np.pi * 9.1e-3 * np.arange(141)))**2
    expected = None if withheld else approx(50 + db(tone_gain / (taps @ taps)), abs=2)
    result = qddc.json("run", "d.toml")
    assert [result["spectrum"][key] for key in ("snr_db", "sinad_db")] == [expected] * 2
    assert result["spectrum"]["spurs"] == [] and codes(result) == ["noise-unresolved"] * withheld


@pytest.mark.parametrize("length, withheld", [(4096, True), (32768, False)])
def test_a_sigma_deltas_band_has_its_shaped_noise(qddc, tmp_path, length, withheld):
    """The loop puts its quantiser's error through (1 - 1/z)². Dither makes that error white, with a power of 1/4."""
    wave = 100 * np.sin(2 * np.pi * 11.3 / length * np.arange(length))
    dither = np.random.default_rng(1).uniform(-0.5, 0.5, (length, 2)).sum(1)
    codes_out, errors = [], [0, 0]
    for value, shake in zip(wave, dither):
        wanted = value - 2 * errors[-1] + errors[-2]
        codes_out.append(round(wanted + shake))
        errors.append(codes_out[-1] - wanted)
    np.savetxt(tmp_path / "a.txt", codes_out, "%d")
    noise = np.mean((2 * np.sin(np.linspace(0, np.pi / 128, 1000)))**4) / 4 / 64
    expected = None if withheld else approx(db(100**2 / 2 / noise), abs=2)
    band = qddc.json("measure", "a.txt", "--bits", 8, "--rate", 64, "--bandwidth", 1)["spectrum"]["band"]
    assert [band["snr_db"], band["sinad_db"]] == [expected] * 2
