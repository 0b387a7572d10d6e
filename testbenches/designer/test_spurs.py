"""`spur_rejection_db`, against the lines of the factors themselves and against simulated tones."""
import re

import numpy as np
import pytest
from confirm import decibels, hertz
from pytest import approx

FILTER = "[cic]\nstages = 6\ndecimation = 16\n[analysis]\nbandwidth = '200 kHz'\n"
STAIRS = [[1, 0], [1, -1], [0, -1], [-1, -1], [-1, 0], [-1, 1], [0, 1], [1, 1]]


@pytest.fixture
def describe(qddc, tmp_path):
    def run(blocks, chain=("mixer", "cic")):
        (tmp_path / "d.toml").write_text(
            f"chain = {list(chain)}\n[adc]\nsample_rate = '64 MHz'\nbits = 16\ncomplex = true\n{blocks}\n{FILTER}")
        return qddc.json("describe", "d.toml")
    return run


def test_a_quarter_of_the_rate_has_no_spur(describe):
    result = describe("[mixer]\nshift = '-fs/4'")
    assert (result["spur_rejection_db"], result["warnings"]) == (None, [])


def test_a_sequence_has_the_lines_of_its_transform(describe):
    """Its magnitude is 1 and sqrt(2) in turn."""
    result = describe(f"[mixer]\nsequence = {STAIRS}")
    assert result["spur_rejection_db"] == approx(decibels((2 ** 0.5 + 1) / (2 ** 0.5 - 1)), abs=1e-6)
    assert "mixer-spurs" in [warning["code"] for warning in result["warnings"]]


@pytest.mark.parametrize("phase_bits, table_bits, amplitude_bits, step", [
    (16, 8, 16, 12345), (16, 8, 16, 12416), (16, 12, 6, 54321), (14, 10, 12, 3072), (12, 12, 10, 1001)])
def test_an_oscillator_has_the_lines_of_its_whole_period(describe, phase_bits, table_bits, amplitude_bits, step):
    rows = np.arange(2 ** phase_bits) * step % 2 ** phase_bits >> phase_bits - table_bits
    factors = np.round((2 ** (amplitude_bits - 1) - 1) * np.exp(2j * np.pi * rows / 2 ** table_bits))
    second, first = np.sort(abs(np.fft.fft(factors)))[-2:]
    result = describe(f"[mixer]\nphase_bits = {phase_bits}\ntable_bits = {table_bits}\nphase_step = {step}\n"
                      f"amplitude_bits = {amplitude_bits}")
    assert result["spur_rejection_db"] == approx(decibels(first / second), abs=0.01)


@pytest.mark.parametrize("blocks, chain", [
    ("[mixer]\nshift = '-10.7 MHz'\ntable_bits = 7", ["mixer", "cic"]),
    ("[mixer]\nshift = '-7fs/33'\namplitude_bits = 6", ["mixer", "cic"]),
    ("[cordic]\nshift = '-10.71234 MHz'\nstages = 7\nguard_bits = 6", ["cordic", "cic"]),
    ("[first]\nkind = 'cic'\nstages = 3\ndecimation = 4\n[mixer]\nshift = '-1.3 MHz'\ntable_bits = 5",
     ["first", "mixer", "cic"])], ids=["table", "exact table", "CORDIC", "after a filter"])
def test_a_tone_at_the_named_input_comes_out_in_the_band_that_far_down(describe, qddc, tmp_path, blocks, chain):
    result = describe(blocks, chain)
    input_hz = hertz(re.search(r"for an input at (.*Hz)", qddc("describe", "d.toml").stdout)[1])

    def level_in_band(hz):
        qddc("run", "d.toml", "--set", f"stimulus.tones=[{{frequency = {hz}}}]", "--output", "a.npy")
        outputs = (np.load(tmp_path / "a.npy") @ [1, 1j])[-4096:]
        lines = abs(np.fft.fft(outputs * np.kaiser(4096, 16), 65536))
        return decibels(lines[abs(np.fft.fftfreq(65536, 1 / result["output_rate_hz"])) <= 100.5e3].max())

    assert level_in_band(result["centre_hz"]) - level_in_band(input_hz) == approx(result["spur_rejection_db"], abs=0.2)


def test_a_weaker_line_counts_where_a_filter_stops_what_the_strongest_would_move(describe):
    """The table is 1000 (-j)^n + 100 (-1)^n + 10. The filter has a null at Fs/2, and 3 dB more at DC than at Fs/4."""
    table = [[1110, 0], [-90, -1000], [-890, 0], [-90, 1000]]
    result = describe(f"[fir]\ncoefficients = [1, 1]\n[mixer]\ntable = {table}", ["fir", "mixer", "cic"])
    assert result["spur_rejection_db"] == approx(decibels(100 / 2 ** 0.5), abs=0.01)
