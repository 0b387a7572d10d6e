"""`run` and `describe` as a user meets them."""
import json
import math
import subprocess

import numpy as np
import pytest


@pytest.fixture
def receiver(root):
    return root / "examples/receiver.toml"


def test_run_gives_the_figures_that_arithmetic_predicts(qddc, receiver):
    report = qddc.json("run", receiver, "--set", "stimulus.samples=4096")
    assert [report[key] for key in ("samples_in", "samples_out", "output_rate_hz", "output_bits", "warnings")] == [
        4096, 256, 15.36e6, 31, []]
    assert report["timing"]["total_delay_s"] == pytest.approx((12 + 30) / 245.76e6, rel=1e-12, abs=0)
    assert report["timing"]["throughput_hz"] == pytest.approx(256 / 4108 * 245.76e6)


def test_the_report_says_which_block_stalled_and_warns_of_drops(qddc, receiver):
    text = qddc("run", receiver, "--set", "stimulus.samples=16384", "--set", "sink.interval=20").stdout
    for words in ("25 to 102 cycles", "adc 3215", "mixer 3217, cic 3223", "warning (dropped-samples)", "-12.04 dB"):
        assert words in text


def test_figures_of_a_run_without_output_are_null(qddc, receiver):
    report = qddc.json("run", receiver, "--set", "stimulus.samples=15")
    assert [report["timing"][key] for key in ("cycles", "total_delay_s", "throughput_hz")] == [None] * 3
    assert report["timing"]["latency_cycles"] == {"min": None, "mean": None, "max": None}
    assert "no-output" in [warning["code"] for warning in report["warnings"]]


def test_describe_gives_widths_and_response(qddc, receiver):
    report = qddc.json("describe", receiver)
    assert report["cic"]["stage_bits"] == [31] * 8
    assert (report["output_bits"], report["headroom_bits"], report["group_delay_samples"]) == (31, 2, 30)
    assert report["droop_db"] == pytest.approx(-80 * math.log10(math.sin(math.pi / 8) / 16 / math.sin(math.pi / 128)))
    assert qddc.json("describe", receiver, "--set", "cic=")["alias_rejection_db"] is None


def level_db(qddc, folder, design, frequency_hz, *sets):
    """The output's dBFS less the input's, for a tone."""
    qddc("run", design, *sets, "--set", f"stimulus.tones=[{{frequency = {frequency_hz}, level_dbfs = -1}}]",
         "--set", "stimulus.samples=65536", "--output", "tone.cf32")
    return 10 * math.log10(np.mean(np.abs(np.fromfile(folder / "tone.cf32", np.complex64)[100:]) ** 2)) + 1


def test_a_compensator_is_flat_and_rejects_what_it_would_fold(qddc, receiver, tmp_path):
    sets = [part for key in ("fir.taps=21", "fir.decimation=2", "analysis.bandwidth=3.84MHz", "adc.bits=20")
            for part in ("--set", key)]
    report = qddc.json("describe", receiver, *sets, "--coe", "fir.coe")
    assert report["passband_ripple_db"] < 0.1 and report["alias_rejection_db"] > 60
    assert (tmp_path / "fir.coe").read_text().replace("\n", "") == (
        "radix=10;coefdata=" + ",".join(map(str, report["fir"]["coefficients"])) + ";")

    def gains(offsets):
        return np.array([level_db(qddc, tmp_path, receiver, 61.44e6 + f, *sets) for f in offsets]) - report["gain_db"]

    passed = gains(np.linspace(-1.92e6, 1.92e6, 12))
    folded = gains([k * 7.68e6 + f for k in (1, 2, -1) for f in np.linspace(-1.92e6, 1.92e6, 12)])
    print(f"ripple {np.ptp(passed):.4f} dB, rejection {-folded.max():.2f} dB")
    assert np.abs(passed).max() < 0.05
    assert -folded.max() == pytest.approx(report["alias_rejection_db"], abs=0.1)


@pytest.mark.parametrize("keys, frequency_hz", [
    (["mixer.shift=-61.9MHz"], 61.9e6), (["mixer.shift=fs/2"], 122.88e6), (["adc.complex=true"], 61.44e6),
    (["mixer.sequence=[[1,1],[1,-1],[-1,-1],[-1,1]]"], 61.44e6), (["fir.coefficients=[3,4,5]"], 61.44e6),
    (["cic.decimation=10", "cic.output_bits=16", "cic.pruning=hogenauer"], 61.44e6)])
def test_the_described_gain_is_that_of_a_simulated_tone(qddc, receiver, tmp_path, keys, frequency_hz):
    # The level is read from an I/Q file, and Fs/2 leaves a real input real.
    sets = [part for key in keys + (["adc.complex=true"] if "fs/2" in keys[0] else []) for part in ("--set", key)]
    assert level_db(qddc, tmp_path, receiver, frequency_hz, *sets) == pytest.approx(
        qddc.json("describe", receiver, *sets)["gain_db"], abs=0.01)


@pytest.mark.parametrize("decimation", [3, 4, 5, 8, 9, 10, 12, 16, 18, 20, 25, 27, 32, 50, 64, 81, 100])
def test_the_default_tone_has_no_short_period_that_would_hide_quantisation_noise(qddc, receiver, decimation):
    report = qddc.json("run", receiver, "--set", "stimulus.tones=", "--set", "adc.bits=12", "--set", "cic.stages=6",
                       "--set", f"cic.decimation={decimation}", "--set", "stimulus.samples=262144")
    # The band is 1 / (4 R) of the sample rate, and the noise is spread over half of that rate.
    theory = 6.02 * 12 + 0.76 + 10 * math.log10(2 * decimation)
    assert report["spectrum"]["band"]["sinad_db"] == pytest.approx(theory, abs=2)


def test_too_few_multipliers_make_the_fir_the_bottleneck(qddc, receiver):
    # 21 taps on I and Q are 42 products for every 16 cycles.
    def dropped(multipliers):
        return qddc.json("run", receiver, "--set", "fir.taps=21", "--set", f"fir.multipliers={multipliers}",
                         "--set", "stimulus.samples=20000")["timing"]["dropped_total"]

    assert dropped(3) == 0 and dropped(2) > 0


@pytest.mark.parametrize("mode", ["block", "cycle"])
def test_a_bad_code_late_in_the_input_leaves_the_old_output_as_it_was(qddc, receiver, tmp_path, mode):
    (tmp_path / "capture.txt").write_text("1\n" * 70000 + "9000\n")
    (tmp_path / "out.txt").write_text("precious")
    done = qddc("run", receiver, "--input", "capture.txt", "--output", "out.txt", "--mode", mode, "--json", status=2)
    assert json.loads(done.stdout)["error"].startswith("capture.txt:70001: 9000 does not fit a 14-bit ADC")
    assert (tmp_path / "out.txt").read_text() == "precious"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["capture.txt", "out.txt"]


@pytest.mark.parametrize("arguments, words", [
    (["--set", "cic.decimaton=4"], "did you mean cic.decimation?"), (["--mode", "fast"], "use block or cycle"),
    (["--frobnicate"], "--frobnicate"), (["--output", "-"], "standard output"), (["--input", "no.txt"], "no.txt")])
def test_bad_usage_exits_2_with_an_error_in_the_json(qddc, receiver, arguments, words):
    assert words in qddc.json("run", receiver, *arguments, status=2)["error"]


def test_samples_go_through_pipes_with_the_report_beside_them(qddc, root):
    folder = root / "vectors/chain_in_band"
    done = qddc("run", folder / "design.toml", "--input", "-", "--output", "-",
                input=(folder / "input.txt").read_text())
    assert done.stdout == (folder / "output.txt").read_text()
    assert "12 cycles" in done.stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
def test_a_design_reads_the_same_however_it_was_saved(qddc, receiver, tmp_path, encoding):
    text = "# Empfänger\n" + receiver.read_text().replace("245.76 MHz", "245,76 mhz").replace("-fs/4", "-Fs/4")
    if encoding != "latin-1":
        text = text.replace('"-Fs/4"', "\u201c\u2212Fs/4\u201d")
    (tmp_path / "saved.TOML").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert qddc.json("describe", "saved.TOML") == qddc.json("describe", receiver)


def test_the_script_makes_the_committed_vectors_again(root, tmp_path):
    def files(folder):
        return {path.relative_to(folder): path for path in folder.glob("*/*")}

    subprocess.run([root / "scripts/make-vectors", tmp_path], check=True)
    made, committed = files(tmp_path), files(root / "vectors")
    assert made.keys() == committed.keys()
    for name, path in made.items():
        assert path.read_text() == committed[name].read_text()
