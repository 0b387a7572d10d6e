"""`qddc run --jobs` changes only the time."""
import numpy as np
import pytest

# Several of the stretches that a job makes, and part of one more.
SAMPLES = 1_700_003

CASES = {
    "impairments that clip": ("interleaved", ["stimulus.tones[0].level_dbfs=0"]),
    "modulated carriers": ("blocker", ["adc.jitter=2ps", "stimulus.noise=[{frequency=50e6,level_dbfs=-30}]"]),
    "changes of gain": ("receiver", ["changes=[{sample=300001,key='adc.input_gain_db',value=3},"
                                     "{sample=1100000,key='adc.input_gain_db',value=-9}]"]),
    "a modulator": ("band_pass_modulator", []),
    "streams that fan out": ("eight_channels", []),
    "streams that saturate": ("receiver", ["adc.streams=5", "adc.noise_dbfs=-30",
                                           "cic.output_steps=[{shift=12,bits=16}]"]),
    "lost samples": ("receiver", ["adc.coding=offset_binary", "sink.ready_probability=0.06"]),
    "wide codes": ("receiver", ["adc.bits=24", "adc.complex=true"]),
}


def results(qddc, folder, *arguments):
    """The figures and the samples, for one job and for several."""
    for jobs in (1, 3):
        figures = qddc.json("run", *arguments, "--output", "out.txt", "--jobs", jobs)
        yield figures, (folder / "out.txt").read_bytes()


@pytest.mark.parametrize("case", CASES)
def test_the_stimulus_gives_the_same_samples_and_figures(qddc, root, tmp_path, case):
    example, keys = CASES[case]
    overrides = [word for key in [f"stimulus.samples={SAMPLES}", *keys] for word in ("--set", key)]
    alone, together = results(qddc, tmp_path, root / f"examples/{example}.toml", *overrides)
    assert alone[0]["samples_in"] == SAMPLES and len(alone[1]) > 10_000
    assert alone == together


@pytest.mark.parametrize("samples", [SAMPLES, 1 << 19])
def test_a_file_gives_the_same_samples_and_figures(qddc, root, tmp_path, samples):
    np.random.default_rng(1).integers(-8192, 8192, samples, np.int16).tofile(tmp_path / "in.s16")
    alone, together = results(qddc, tmp_path, root / "examples/receiver.toml", "--input", "in.s16")
    assert alone[0]["samples_in"] == samples
    assert alone == together


def test_a_fault_late_in_a_file_is_told_alike_and_leaves_no_output(qddc, root, tmp_path):
    codes = np.zeros(SAMPLES, np.int16)
    codes[1_500_000] = 9000
    codes.tofile(tmp_path / "in.s16")
    alone, together = (qddc("run", root / "examples/receiver.toml", "--input", "in.s16", "--output", "out.txt",
                            "--jobs", jobs, status=2).stderr for jobs in (1, 3))
    assert "9000" in alone and alone == together
    assert [path.name for path in tmp_path.iterdir()] == ["in.s16"]


@pytest.mark.parametrize("jobs", [0, 1001])
def test_a_count_out_of_range_is_refused(qddc, root, jobs):
    assert "use 1 to 1000" in qddc("run", root / "examples/receiver.toml", "--jobs", jobs, status=2).stderr
