"""`qddc design`: what it writes meets the specification, and what cannot be met is explained."""
import re

import pytest
from confirm import Chain

SMALL = """
[adc]
sample_rate = "8 MHz"
bits = 12

[mixer]
shift = "-fs/4"

[analysis]
bandwidth = "100 kHz"
mask = [{from = "200 kHz", rejection_db = 60}]

[target]
decimation = 32
ripple_db = 0.2
output_bits = 16
"""


@pytest.fixture
def design(qddc, tmp_path):
    (tmp_path / "small.toml").write_text(SMALL)

    def run(*settings, spec="small.toml", **options):
        sets = [word for setting in settings for word in ("--set", setting)]
        return qddc.json("design", spec, "--output", "chain.toml", *sets, **options)
    return run


@pytest.fixture
def confirm(qddc, tmp_path):
    def check():
        chain = Chain(qddc.path, tmp_path / "chain.toml")
        found = chain.findings()
        assert chain.faults(found) == [] and found.tone_doubt_db < 3, found
        assert found.tone_margin_db == pytest.approx(found.margin_db, abs=0.1 + found.tone_doubt_db)
        described = qddc.json("describe", "chain.toml")
        assert described["mask_margin_db"] == pytest.approx(found.margin_db, abs=0.02)
        assert {warning["code"] for warning in described["warnings"]} <= {"mixer-spurs"}
        return described
    return check


@pytest.mark.parametrize("name", ["direct_rf", "gsm", "hf", "lte20", "lyons", "multistage48", "pdm"])
def test_a_published_specification_takes_no_more_multiplies_than_its_reference(design, confirm, data, name):
    spec = data / "specs" / f"{name}.toml"
    design(spec=spec)
    assert confirm()["multiplies_per_output"] <= int(re.match(r"# reference: (\d+)", spec.read_text())[1])


@pytest.mark.parametrize("settings", [
    ["mixer.shift=-1.234 MHz", "target.output_bits=20", "target.snr_loss_db=0.1"],
    ["mixer=", "target.decimation=31"],
    ["target.decimation=12", "target.max_cic_stages=0", "clock.lanes=4"],
    ["mixer=", "target.decimation=49", "adc.sample_rate=4.9 MHz", "analysis.bandwidth=86.8 kHz", "target.ripple_db=0.5",
     "analysis.mask=[{from='48.25 kHz', rejection_db=45}]", "target.max_cic_stages=4"],
    ["adc.sample_rate=250 kHz", "adc.complex=true", "target.interpolation=24", "mixer.shift=1.1 MHz"]],
    ids=["oscillator", "prime ratio", "no CIC", "sharp", "transmitter"])
def test_tones_and_noise_confirm_a_design(design, confirm, settings):
    design(*settings)
    confirm()


def test_a_design_is_its_own_specification_and_the_file_is_always_the_same(design, tmp_path):
    design()
    first = (tmp_path / "chain.toml").rename(tmp_path / "first.toml").read_text()
    assert [warning["code"] for warning in design(spec="first.toml")["warnings"]] == ["filters-replaced"]
    assert (tmp_path / "chain.toml").read_text() == first


def test_a_goal_and_a_requirement_change_the_choice(design, confirm):
    plain = design()
    assert plain["runners_up"]
    assert all(other["metrics"]["multiplies_per_output"] >= plain["multiplies_per_output"]
               for other in plain["runners_up"])
    quick = design("goal.minimize=group_delay_s", "require.alias_rejection_db={min = 62}")
    assert confirm()["alias_rejection_db"] >= 62
    assert quick["group_delay_s"] < plain["group_delay_s"]


@pytest.mark.parametrize("setting, requirement, words", [
    ("analysis.bandwidth=300 kHz", "analysis.bandwidth", "does not fit the lowest rate, 250 kHz"),
    ("analysis.mask[0].from=40 kHz", "analysis.mask", "a mask that starts at about"),
    ("analysis.mask[0].from=50.01 kHz", "analysis.mask", "a mask that starts at about"),
    ("analysis.mask[0].rejection_db=300", "analysis.mask", "a rejection of about"),
    ("target.ripple_db=0", "target.ripple_db", "a ripple of about"),
    ("sink.interval=64", "overloaded", "the sink takes 64 cycles"),
    ("require.group_delay_s={max = '1 us'}", "group_delay_s", "the nearest is")])
def test_an_impossible_specification_names_what_is_in_the_way(design, tmp_path, setting, requirement, words):
    result = design(setting, status=1)
    assert (result["best"], result["requirement_in_the_way"]) == (None, requirement)
    assert words in result["explanation"]
    assert not (tmp_path / "chain.toml").exists()


def test_what_could_be_reached_can_be(design, confirm):
    hard = ["mixer=", "target.decimation=1031", "target.max_cic_stages=2", "analysis.bandwidth=1 kHz",
            "analysis.mask[0].from=6 kHz"]
    explanation = design(*hard, status=1)["explanation"]
    assert "with target.max_cic_stages = 3" in explanation
    design(*hard, "target.max_cic_stages=3")
    design(*hard, "analysis.mask[0].rejection_db=" + re.search(r"rejection of about (\d+) dB", explanation)[1])
    confirm()


def test_a_long_filter_gets_powers_of_two_too(design, confirm):
    design("mixer=", "target.decimation=1")
    described = confirm()
    taps = len(described["fir"]["coefficients"])
    assert taps > 128 and described["multiplies_per_output"] < 0.4 * taps


def test_a_mask_that_leaves_aliases_free_is_pointed_out(design):
    [warning] = design("analysis.mask[0].from=300 kHz")["warnings"]
    assert warning["code"] == "mask-starts-late" and "aliases start 200 kHz" in warning["message"]


def test_a_width_that_the_user_fixed_is_kept_and_named(design):
    result = design("mixer.shift=-1.234 MHz", "mixer.output_bits=10")
    assert result["mixer"]["output_bits"] == 10
    assert "rounding-not-counted" in [warning["code"] for warning in result["warnings"]]


@pytest.mark.parametrize("setting, words", [
    ("target=", "target: missing"),
    ("target.riple_db=1", "did you mean target.ripple_db?"),
    ("target.output_rate=300 kHz", "not whole; use 307.69"),
    ("target.decimation=65537", "prime factor 65537"),
    ("analysis.mask=", "analysis.mask: missing"),
    ("goal.minimize=lust", "is no number")])
def test_a_faulty_specification_is_refused(design, setting, words):
    assert words in design(setting, status=2)["error"]


def test_the_specification_is_never_overwritten(design, qddc, tmp_path):
    qddc("design", "small.toml", "--output", "small.toml", status=2)
    assert (tmp_path / "small.toml").read_text() == SMALL
