"""What [sweep] may hold, and what a study says of its points."""
import math

import pytest

DESIGN = """
adc = {sample_rate = "80 MHz", bits = 12}
mixer = {shift = "-fs/4"}
cic = {stages = 3, decimation = 8}
stimulus = {samples = 40000, tones = [{frequency = "20.31 MHz", level_dbfs = -2}]}
"""
WITH_FIR = DESIGN + "fir = {coefficients = [1, 2, 1]}\n"


@pytest.fixture
def explore(qddc, tmp_path):
    def run(text, *options, call=qddc.json, **status):
        (tmp_path / "s.toml").write_text(text)
        return call("explore", "s.toml", *options, **status)
    return run


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


def test_a_derived_key_holds_the_total_decimation(explore, qddc):
    study = WITH_FIR + """[sweep]
        fir.decimation = {equals = "48 / cic.decimation"}
        "cic.decimation" = [6, 9, 16, 24]
        [goal]
        minimize = ["cic.accumulator_bits", "output_rate_hz"]"""
    result = explore(study, "--best", "best.toml", "--output", "all.csv")
    assert [point["set"]["fir.decimation"] for point in result["points"]] == [8, pytest.approx(16 / 3), 3, 2]
    assert [point["metrics"]["output_rate_hz"] for point in result["points"]] == pytest.approx(
        [80e6 / 48, None, 80e6 / 48, 80e6 / 48])
    assert result["points"][1]["reason"].startswith("invalid: fir.decimation: 5.33")
    assert qddc.json("describe", "best.toml")["output_rate_hz"] == pytest.approx(80e6 / 48)
    assert explore(study, "--merge", "all.csv") == result
    assert explore(study, "--set", "cic.decimation=12")["best"]["set"] == {"fir.decimation": 4}
    assert explore(study, "--set", "fir.decimation=5")["best"]["set"] == {"cic.decimation": 6}


@pytest.mark.parametrize("formula, value", [
    ("2 + 3 * cic.stages", 11), ("(2 + 3) * cic.stages", 15), ("20 - cic.stages - 2", 15), ("96/cic.decimation/2", 6),
    ("adc.sample_rate / 4e6", 20), ("-stimulus.tones[0].level_dbfs * fir.coefficients[1]", 4),
    ("cic.latency + 1", 7), ("0.1 * 3 * 10", 3)])
def test_a_formula_follows_the_rules_of_arithmetic(explore, formula, value):
    result = explore(WITH_FIR + f"""[sweep]
        "cic.latency" = {{equals = "2 * cic.stages"}}
        "fir.latency" = {{equals = "{formula}"}}
        [goal]
        show = "fir.latency"
        """)
    assert result["best"]["metrics"] == {"fir.latency": value}


@pytest.mark.parametrize("entry, words", [
    ('equals = "48 /"', "needs a number or a key at its end"), ('equals = "(48"', "needs a closing bracket"),
    ('equals = "48 x 2"', 'at "x 2"'), ('equals = "48 / cic.decimaton"', '"cic.decimaton" is not written'),
    ('equals = "fir.decimation"', "not derived yet"), ('equals = "1 / (cic.stages - 3)"', "divides by 0"),
    ('equals = "mixer.shift"', '"-fs/4" is not'), ("equals = 4", "not a formula"),
    ('equals = "4", to = 5', "both a formula and a range"), (f'equals = "{"(" * 1001}"', "more than 1000 characters")],
    ids=lambda text: text[:30])
def test_a_bad_formula_is_refused_at_its_line(explore, entry, words):
    study = WITH_FIR + f'[sweep]\n"fir.decimation" = {{{entry}}}\n[goal]\nshow = "output_bits"'
    error = explore(study, status=2)["error"]
    assert error.startswith("s.toml:8: sweep.fir.decimation") and words in error


@pytest.mark.parametrize("key, bounds, words", [
    ("adc.sample_rate", ["90 MS", "110 MS", "10 MS"], '"90 ms" is not a frequency'),
    ("adc.jitter", ["0 Hz", "1e-12 Hz", "1e-12 Hz"], "is not a time"),
    ("cic.stages", ["2 s", "4 s", "1 s"], "with no unit"), ("cic.decimation", [8, "16 Hz", 8], "with no unit")])
def test_a_ranges_unit_must_suit_its_key(explore, key, bounds, words):
    sweep = '[sweep]\n"{}" = {{from = {!r}, to = {!r}, step = {!r}}}\n[goal]\nshow = "gain_db"'.format(key, *bounds)
    for point in explore(DESIGN + sweep, status=1)["points"]:
        assert point["reason"].startswith(f"invalid: {key}: ")
    assert words in explore(DESIGN + sweep, status=1)["points"][0]["reason"]


def test_a_range_keeps_to_one_kind_of_unit_and_to_every_digit(explore):
    sweep = '[sweep]\n"adc.sample_rate" = {from = "80 MSPS", to = "80.000000002 MHz", step = "%s"}\n' \
            '[goal]\nshow = "sample_rate_hz"'
    assert "sweep.adc.sample_rate.step" in explore(DESIGN + sweep % "1 ms", status=2)["error"]
    rates = [point["metrics"]["sample_rate_hz"] for point in explore(DESIGN + sweep % "0.001 Hz")["points"]]
    assert rates[:2] == [80e6, 80000000.001]


@pytest.mark.parametrize("setting, code", [("sink.interval=11", "dropped-samples"),
                                           ("stimulus.tones[0].level_dbfs=1", "clipping")])
def test_the_best_design_comes_with_the_warnings_of_its_run(explore, qddc, setting, code):
    sweep = '[sweep]\n"cic.fifo_depth" = [2, 4]\n[goal]\nminimize = "cost.flip_flops"\n'
    simulated = DESIGN + sweep + 'show = "samples_out"'
    result = explore(simulated, "--set", setting, "--best", "best.toml", "--output", "all.csv")
    assert code in codes(result) == codes(qddc.json("run", "best.toml"))
    assert explore(simulated, "--set", setting, "--merge", "all.csv")["warnings"] == result["warnings"]
    assert code not in codes(explore(simulated)) | codes(explore(DESIGN + sweep, "--set", setting))


def test_a_band_that_no_harmonic_falls_in_meets_any_limit_on_thd(explore):
    """The third harmonic lands 930 kHz from DC, and no other nearer than 620 kHz."""
    study = DESIGN + """[sweep]
        "analysis.bandwidth" = ["1 MHz", "2 MHz"]
        "sink.interval" = [1, 20]
        [require]
        "spectrum.band.thd_dbc" = {max = -75}"""
    result = explore(study, "--set", "adc.hd3_dbc=-50", "--output", "all.csv")
    assert [point["reason"] for point in result["points"]] == [
        None, "has no spectrum.band.thd_dbc", "fails spectrum.band.thd_dbc <= -75", "has no spectrum.band.thd_dbc"]
    assert result["best"]["metrics"] == {"spectrum.band.thd_dbc": None}
    assert explore(study, "--set", "adc.hd3_dbc=-50", "--merge", "all.csv") == result
    floor = explore(study.replace("max = -75", "min = -75"), "--set", "adc.hd3_dbc=-50")
    assert [point["feasible"] for point in floor["points"]] == [False, False, True, False]


def test_harmonics_that_hide_under_the_tone_meet_no_limit(explore):
    """At a third of the rate, every harmonic falls on the tone or on DC."""
    result = explore("""adc = {sample_rate = 3e6, bits = 16, hd2_dbc = -30, noise_dbfs = -70}
                        stimulus = {samples = 8192, tones = [{frequency = 1e6}]}
                        require = {"spectrum.thd_dbc" = {max = -75}}""", status=1)
    assert result["points"][0]["reason"] == "has no spectrum.thd_dbc"


def test_figures_are_printed_with_their_units(explore, qddc):
    study = DESIGN + """[sweep]
        "clock.frequency" = {from = "160 MHz", to = "160 MHz"}
        [goal]
        show = ["output_rate_hz", "group_delay_s", "droop_db", "gain_db", "output_bits"]"""
    droop = 60 * math.log10(8 * math.sin(math.pi / 64) / math.sin(math.pi / 8))
    row = " ".join(explore(study, call=qddc).stdout.splitlines()[3].split())
    assert row in [f"160 MHz 10 MHz {delay} ns {droop:.3f} dB -12.04 dB 22" for delay in (131.2, 131.3)]


def test_a_near_miss_is_not_rounded_onto_its_limit(explore, qddc):
    text = explore(DESIGN + 'require = {group_delay_s = {max = "131.2499 ns"}}', call=qddc, status=1).stdout
    assert "group_delay_s <= 131.2499 ns" in text and "with 131.25 ns" in text
