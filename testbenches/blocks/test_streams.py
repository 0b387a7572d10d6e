"""Several streams, through every file format that can hold them."""
import wave

import numpy as np
import pytest

DESIGN = "adc = {sample_rate = 48000, bits = 12, streams = 3}\nfir = {coefficients = [2, 1]}\n"
CODES = np.random.default_rng(1).integers(-2048, 2048, (50, 3))
EXPECTED = 2 * CODES + np.vstack([[0, 0, 0], CODES[:-1]])


@pytest.fixture(autouse=True)
def design(tmp_path):
    (tmp_path / "d.toml").write_text(DESIGN)


def read_wav(path):
    with wave.open(str(path)) as file:
        assert (file.getnchannels(), file.getsampwidth()) == (3, 2)
        return np.frombuffer(file.readframes(50), "<i2").reshape(-1, 3)


READERS = {
    "txt": np.loadtxt,
    "csv": lambda path: np.genfromtxt(path, delimiter=",")[-50:],
    "s16": lambda path: np.fromfile(path, "<i2").reshape(-1, 3),
    "npy": np.load,
    "wav": read_wav,
    "sigmf-meta": lambda path: np.fromfile(path.with_suffix(".sigmf-data"), "<i2").reshape(-1, 3),
}


@pytest.mark.parametrize("suffix", READERS)
def test_a_frame_is_written_and_read_stream_by_stream(qddc, tmp_path, suffix):
    np.savetxt(tmp_path / "in.txt", CODES, "%d")
    qddc("run", "d.toml", "--set", "fir.output_steps=[{bits = 16}]", "--input", "in.txt", "--output", f"a.{suffix}")
    assert np.array_equal(READERS[suffix](tmp_path / f"a.{suffix}"), EXPECTED)
    qddc("run", "d.toml", "--set", "adc.bits=16", "--set", "fir=", "--input", f"a.{suffix}", "--output", "b.txt")
    assert np.array_equal(np.loadtxt(tmp_path / "b.txt"), EXPECTED)


def test_columns_that_make_no_whole_frames_are_counted(qddc, tmp_path):
    np.savetxt(tmp_path / "in.txt", np.hstack([CODES, CODES])[:, :5], "%d")
    message = qddc("run", "d.toml", "--input", "in.txt", status=2).stderr
    assert "in.txt" in message and " 5 " in message and " 3" in message, message


def test_a_stimulus_goes_to_its_stream_and_noise_is_each_streams_own(qddc, tmp_path):
    qddc("run", "d.toml", "--set", "fir=", "--set", "adc.noise_dbfs=-30", "--output", "a.npy",
         "--set", "stimulus={samples = 40000, steps = [{amplitude = 0.25, stream = 1}]}")
    streams = np.load(tmp_path / "a.npy").T
    assert streams.mean(axis=1) == pytest.approx([0, 512, 0], abs=1)
    assert np.abs(np.corrcoef(streams) - np.eye(3)).max() < 0.02
