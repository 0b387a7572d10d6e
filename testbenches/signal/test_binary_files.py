"""Recorders' and oscilloscopes' binary files: what their values mean, and what their headers get wrong."""
import io
import json
import struct
import tarfile

import numpy as np
import pytest

IQ = np.random.default_rng(6).integers(-128, 128, (90, 2))
REAL = IQ[:, 0]


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


@pytest.mark.parametrize("name, content, expected", [
    ("a.npy", npy(REAL.astype(float)), REAL), ("a.npy", npy((IQ @ [1, 1j]).astype("c8")), IQ),
    ("a.f32", np.r_[np.zeros(200000), REAL].astype("<f4").tobytes(), np.r_[np.zeros(200000), REAL])],
    ids=["real", "complex", "after a silence"])
def test_whole_floats_are_codes(files, name, content, expected):
    adc = {"iq": expected.ndim == 2}
    assert files.run(files.save(name, content), **adc).samples == expected.tolist()
    assert files.compare(expected, name, **adc).report["match"]


def test_floats_stay_voltages_within_one_or_where_the_scale_is_given(files):
    assert files.run(files.save("a.npy", npy(np.array([0., 1, -1])))).samples == [0, 2047, -2048]
    assert files.run(files.save("a.npy", npy(np.array([0., 5, -5]))), "--analog").samples == [0, 2047, -2048]
    report = files.measure(files.save("a.npy", npy(REAL + 128.)), "--full-scale", 256).report
    assert (report["bits"], report["max"]) == (None, REAL.max() + 128)


def test_a_late_fraction_among_float_codes_is_refused(files):
    name = files.save("a.f64", np.r_[np.tile(REAL, 1000), 0.5].tobytes())
    assert "sample 90000: the value is a fraction" in files.refusal(name)


def test_64_bit_integers_state_no_width(files):
    tone = np.round(1024 * np.sin(0.3 * np.arange(4096)) * 1.5).astype(np.int64)
    reading = files.measure(files.save("a.npy", npy(tone)))
    assert reading.report["spectrum"]["level_dbfs"] == pytest.approx(20 * np.log10(0.75), abs=0.01)
    assert "bits-guessed" in reading.warnings
    assert files.run("a.npy", "--analog").samples == tone.tolist()


@pytest.mark.parametrize("extensions, values", [
    ("cfile complex fc32", (IQ / 128).astype("<f4")), ("fc64", IQ / 128), ("sc32", IQ.astype("<i4")),
    ("sc16 complex32s", IQ.astype("<i2")), ("sc8 complex16s", IQ.astype("i1")),
    ("uc8 complex16u", (IQ + 128).astype("u1"))])
def test_other_programs_names_for_raw_types(files, extensions, values):
    for extension in extensions.split():
        assert files.run(files.save("a." + extension, values.tobytes()), bits=8, iq=True).samples == IQ.tolist()


@pytest.mark.parametrize("name", ["a.iq", "a.raw", "a.bin"])
def test_a_name_that_tells_no_type_needs_the_format(files, name):
    files.save(name, REAL.astype("<i2").tobytes())
    assert "--input-format" in files.refusal(name)
    assert files.run(name, "--input-format", "s16").samples == REAL.tolist()


def keysight(waveforms, kind=1):
    body = b""
    for label, volts in waveforms.items():
        body += struct.pack("<5If3d2I56x16s12x", 140, 1, 1, len(volts), 1, 0, 0, 2.5e-10, 0, 2, 1, label.encode())
        body += struct.pack("<IHHI", 12, kind, 4, 4 * len(volts)) + volts.astype("<f4").tobytes()
    return b"AG10" + struct.pack("<II", 12 + len(body), len(waveforms)) + body


def test_keysight_waveforms(files):
    name = files.save("a.bin", keysight({"Channel 1": REAL / 128}))
    assert files.run(name, bits=8).samples == REAL.tolist()
    assert files.measure(name).report["rate_hz"] == 4e9
    files.save(name, keysight({"clock": np.zeros(7), "left": IQ[:, 0] / 128, "right": IQ[:, 1] / 128}))
    assert "--column" in files.refusal(name)
    assert files.run(name, "--column", 2, bits=8).samples == REAL.tolist()
    assert files.run(name, "--column", "left,right", bits=8, iq=True).samples == IQ.tolist()
    assert "differ in length" in files.refusal(name, "--column", "1,2", iq=True)
    assert "cut short" in files.refusal(files.save(name, keysight({"1": REAL})[:-4]))
    assert "normal mode" in files.refusal(files.save(name, keysight({"1": REAL}, kind=2)))


def wav(samples, valid_bits=None, data_bytes=None, riff_bytes=None):
    size, channels = samples.itemsize, samples.ndim
    layout = struct.pack("<HHIIHH", 0xFFFE if valid_bits else 1, channels, 8000, 8000 * size * channels,
                         size * channels, 8 * size)
    if valid_bits:
        layout += struct.pack("<HHI", 22, valid_bits, 0) + bytes.fromhex("0100000000001000800000aa00389b71")
    body = b"WAVEfmt " + struct.pack("<I", len(layout)) + layout + b"data"
    body += struct.pack("<I", samples.nbytes if data_bytes is None else data_bytes) + samples.tobytes()
    return b"RIFF" + struct.pack("<I", len(body) if riff_bytes is None else riff_bytes) + body


@pytest.mark.parametrize("riff_bytes", [0, 36, None])
@pytest.mark.parametrize("start", [[], [[0x4141, 0x4242], [900, 900]]], ids=["", "like a chunk's name"])
def test_a_wav_whose_recorder_was_killed(files, riff_bytes, start):
    samples = np.array(start + IQ.tolist(), "<i2")
    name = files.save("a.wav", wav(samples, data_bytes=0, riff_bytes=riff_bytes) + b"cut")
    reading = files.run(name, bits=16, iq=True)
    assert reading.samples == samples.tolist() and "length of 0" in reading.warnings["length-differs"]


def test_an_empty_wav_with_a_later_chunk_has_no_samples(files):
    assert "no samples" in files.refusal(files.save("a.wav", wav(np.zeros(0, "<i2")) + b"LIST\4\0\0\0INFO"))


@pytest.mark.parametrize("trailer, warns", [(b"ID3\3\0" + bytes(40), False), (b"TAG" + b" " * 125, False),
                                            (bytes(300), True), (b"more samples, by chance printable", True)])
def test_bytes_after_a_wav_are_no_samples(files, trailer, warns):
    reading = files.run(files.save("a.wav", wav(REAL.astype("<i2")) + trailer))
    assert (reading.samples, "length-differs" in reading.warnings) == (REAL.tolist(), warns)


def test_a_wav_with_a_stale_data_length_is_refused(files):
    assert "outside any chunk" in files.refusal(files.save("a.wav", wav(REAL.astype("<i2"), data_bytes=20)))


@pytest.mark.parametrize("dtype, valid_bits", [("<i2", 10), ("<i4", 24)])
def test_a_wav_has_its_valid_bits_at_the_top(files, dtype, valid_bits):
    stored_bits = 8 * np.dtype(dtype).itemsize
    stored = (IQ << stored_bits - valid_bits).astype(dtype)
    name = files.save("a.wav", wav(stored, valid_bits))
    assert files.run(name, bits=valid_bits, iq=True).samples == IQ.tolist()
    assert files.run(name, "--analog", bits=valid_bits, iq=True).samples == IQ.tolist()
    assert files.run(name, bits=stored_bits, iq=True).samples == stored.tolist()
    reading = files.run(files.save(name, wav(IQ.astype(dtype), valid_bits)), bits=valid_bits, iq=True)
    assert reading.samples == IQ.tolist() and "width-guessed" in reading.warnings


def in_core(table):
    return {"core:" + key: value for key, value in table.items()}


def sigmf(files, captures, data=IQ.astype("i1").tobytes(), **keys):
    files.save("a.sigmf-data", data)
    return files.save("a.sigmf-meta", json.dumps({"global": in_core({"datatype": "ci8", **keys}),
                                                  "captures": [in_core(capture) for capture in captures]}))


@pytest.mark.parametrize("offset, first", [(30, 30), (2**62 + 1, 2**62 + 1), (30, 0)])
def test_sigmf_captures_count_from_the_offset_or_from_zero(files, offset, first):
    data = b"head" + IQ[:41].astype("i1").tobytes() + b"hd" + IQ[41:].astype("i1").tobytes()
    name = sigmf(files, [{"sample_start": first, "header_bytes": 4}, {"sample_start": first + 41, "header_bytes": 2}],
                 data, offset=offset)
    assert files.run(name, iq=True).samples == IQ.tolist()


def test_a_sigmf_extension_that_is_not_optional_is_named(files):
    name = sigmf(files, [], extensions=[{"name": "antenna", "optional": True}, {"name": "packing", "optional": False}])
    reading = files.run(name, iq=True)
    assert reading.samples == IQ.tolist()
    assert "packing" in reading.warnings["unknown-extension"] and "antenna" not in reading.warnings["unknown-extension"]


@pytest.mark.parametrize("compression", ["gz", "xz"])
def test_a_compressed_sigmf_archive(files, tmp_path, compression):
    sigmf(files, [])
    with tarfile.open(tmp_path / f"a.sigmf.{compression}", f"w:{compression}") as archive:
        for name in ["a.sigmf-meta", "a.sigmf-data"]:
            archive.add(tmp_path / name, "a/" + name)
    assert files.run(f"a.sigmf.{compression}", iq=True).samples == IQ.tolist()


def written_frequency(qddc, tmp_path, design, *arguments):
    (tmp_path / "d.toml").write_text(design)
    qddc("run", "d.toml", "--output", "out.sigmf-meta", *arguments)
    return json.loads((tmp_path / "out.sigmf-meta").read_text())["captures"][0].get("core:frequency")


@pytest.mark.parametrize("second_hz, mixer, expected", [(915e6, "", None), (915e6, "[mixer]", None), (4e8, "", 4e8),
                                                        (4e8, "[mixer]\nshift = '-fs/4'", 4.01e8)])
def test_a_retuned_recording_has_no_one_frequency(files, qddc, tmp_path, second_hz, mixer, expected):
    name = sigmf(files, [{"sample_start": 0, "frequency": 4e8}, {"sample_start": 50, "frequency": second_hz}])
    design = "[adc]\nsample_rate = 4e6\nbits = 8\ncomplex = true\n" + mixer
    assert written_frequency(qddc, tmp_path, design, "--input", name) == expected


@pytest.mark.parametrize("shift, tones_mhz, expected_mhz", [
    ("-fs/4", [20.3], 20), ("+fs/4", [20.3], -20), ("+fs/4", [60.3], 60), ("-60 MHz", [60.3], 60),
    ("-fs/4", [180.3, 7], 180), ("-fs/4", [60.3], None), ("-fs/4", [100.1, 20.3], 20)])
def test_the_written_frequency_is_in_the_stimulus_nyquist_zone(qddc, tmp_path, shift, tones_mhz, expected_mhz):
    tones = ", ".join(f"{{frequency = {mhz}e6, level_dbfs = -9}}" for mhz in tones_mhz)
    design = (f"adc = {{sample_rate = 80e6, bits = 12}}\nmixer = {{shift = '{shift}'}}\n"
              f"cic = {{stages = 2, decimation = 8}}\nstimulus = {{samples = 800, tones = [{tones}]}}\n")
    assert written_frequency(qddc, tmp_path, design) == (expected_mhz and pytest.approx(expected_mhz * 1e6))
