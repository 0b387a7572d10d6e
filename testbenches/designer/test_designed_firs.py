"""FIRs that are designed from `taps` by minimax, or as half-bands."""
import tomllib

import numpy as np
import pytest
from pytest import approx


@pytest.fixture
def describe(qddc, tmp_path):
    def run(fir, analysis="bandwidth = 0.2", before="", **options):
        (tmp_path / "d.toml").write_text(f"[adc]\nsample_rate = 1\nbits = 12\n{before}\n[fir]\n{fir}\n"
                                         f"[analysis]\n{analysis}\n")
        return qddc.json("describe", "d.toml", **options)
    return run


def gains(taps, turns):
    return np.cos(2 * np.pi * np.outer(turns, np.arange(len(taps)) - (len(taps) - 1) / 2)) @ taps


def least_error(taps, turns, wanted, weights):
    """Lawson's iteration. The error of any weighted least squares is a lower bound on the worst error of every FIR."""
    basis = np.cos(2 * np.pi * np.outer(turns, np.arange((taps + 1) // 2) - (taps - 1) / 2)) * weights[:, None]
    shares = np.full(len(turns), 1 / len(turns))
    for _ in range(300):
        roots = np.sqrt(shares)
        errors = abs(basis @ np.linalg.lstsq(basis * roots[:, None], wanted * weights * roots, rcond=None)[0] -
                     wanted * weights)
        bound, shares = np.sqrt(shares @ errors ** 2), shares * errors / (shares @ errors)
    return bound


@pytest.mark.parametrize("taps", [21, 32])
def test_no_filter_has_a_smaller_worst_error_than_the_minimax(describe, taps):
    result = describe(f"method = 'minimax'\ntaps = {taps}\nstopband = 0.2\ncoefficient_bits = 28")
    coefficients = np.array(result["fir"]["coefficients"])
    assert len(coefficients) == taps and np.log2(coefficients.sum()) % 1 == 0
    turns = np.r_[np.linspace(0, 0.1, 200), np.linspace(0.2, 0.5, 600)]
    wanted, weights, found = 1.0 * (turns < 0.15), np.where(turns < 0.15, 1, 10), gains(coefficients, turns)
    found /= (found[:200].max() + found[:200].min()) / 2
    assert abs((found - wanted) * weights).max() == approx(least_error(taps, turns, wanted, weights), rel=0.03)


def test_minimax_flattens_the_cic_and_follows_the_mask_where_least_squares_misses_it(describe):
    mask = "bandwidth = 0.00231\nmask = [{from = 0.00144, rejection_db = 18}, {from = 0.00433, rejection_db = 50}, " \
           "{from = 0.00721, rejection_db = 85}]"
    fitted, plain = (describe(f"taps = 43\ndecimation = 2\nmethod = '{method}'", mask,
                              "[cic]\nstages = 5\ndecimation = 128") for method in ("minimax", "least_squares"))
    assert fitted["mask_margin_db"] >= 0 and fitted["passband_ripple_db"] <= 0.1
    assert plain["mask_margin_db"] < 0


def test_the_shortest_half_band_is_chebyshevs(describe):
    """1/2 + 2h cos(w) errs equally at w = 0 and at the band's edge when 2h = 1 / (1 + cos(edge))."""
    taps = describe("method = 'half_band'\ntaps = 3\ndecimation = 2")["fir"]["coefficients"]
    assert taps[0] / taps[1] == approx(1 / (1 + np.cos(0.2 * np.pi)), abs=2e-4)


@pytest.mark.parametrize("rate", ["decimation = 2", "interpolation = 2"])
def test_a_half_band_has_its_zeros_and_the_least_error(describe, rate):
    edge = 0.2 if "decimation" in rate else 0.1
    result = describe(f"method = 'half_band'\ntaps = 15\ncoefficient_bits = 28\nstructure = 'folded'\n{rate}",
                      "bandwidth = 0.4")
    taps = np.array(result["fir"]["coefficients"])
    assert list(np.flatnonzero(taps[1::2])) == [3] and np.log2(taps[7]) % 1 == 0
    assert result["gain_db"] == approx(0, abs=0.3) and result["multiplies_per_output"] == (4 if edge == 0.2 else 2)
    turns = np.r_[np.linspace(0, edge, 200), np.linspace(0.5 - edge, 0.5, 200)]
    wanted = 1.0 * (turns < 0.25)
    assert abs(gains(taps / taps[7] / 2, turns) - wanted).max() == approx(
        least_error(15, turns, wanted, np.ones(400)), rel=0.03)


def test_more_taps_than_the_bits_can_use_do_no_harm(describe):
    assert describe("method = 'minimax'\ntaps = 511\ndecimation = 2")["alias_rejection_db"] > 80


def test_a_stored_design_holds_the_integers(describe, qddc, tmp_path):
    result = describe("method = 'minimax'\ntaps = 15\nripple_db = 0.5\ncoefficient_bits = 12\ninterpolation = 3")
    (tmp_path / "s.toml").write_text((tmp_path / "d.toml").read_text() + "[goal]\nminimize = 'output_bits'\n")
    qddc("explore", "s.toml", "--best", "best.toml")
    assert tomllib.loads((tmp_path / "best.toml").read_text())["fir"]["coefficients"] == result["fir"]["coefficients"]
    assert qddc.json("describe", "best.toml")["fir"] == result["fir"]


@pytest.mark.parametrize("keys, words", [
    ("method = 'half_band'\ntaps = 13", "use 11 or 15"),
    ("method = 'half_band'\ntaps = 11\nstopband = 0.2", "a half-band's stopband starts between"),
    ("taps = 11\nripple_db = 1", "only method = \"minimax\""),
    ("taps = 11\ninterpolation = 2", "least squares designs no interpolator"),
    ("method = 'remez'\ntaps = 11", "minimax"),
    ("method = 'minimax'\ncoefficients = [1]", "method")])
def test_keys_that_make_no_filter_are_refused(describe, keys, words):
    assert words in describe(keys, status=2)["error"]
