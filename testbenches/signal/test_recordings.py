"""Other people's files, read by qddc and by NumPy, SciPy or a few lines of Python."""
import csv
import json
import re
import shutil

import jsonschema
import numpy as np
import pytest
from scipy.io import wavfile


def raw(dtype, zero=0, channels=1):
    return lambda path: (np.fromfile(path, dtype).astype(float) - zero).reshape(-1, channels)


def kiwi(path):
    # After a 36-byte header, each block is an 18-byte kiwi chunk and a data chunk of 512 frames.
    return np.fromfile(path, "u1")[36:].reshape(20, 18 + 8 + 2048)[:, 26:].copy().view("<i2").reshape(-1, 2)


def valid_ila_rows(path):
    words = [int(row[4], 16) for row in list(csv.reader(path.open()))[2:] if row[3] == "1"]
    return (np.array(words) ^ 1 << 17) - (1 << 17)


def voltages(read):
    return lambda path: np.clip(np.floor(read(path) * 2.0**31 + 0.5), -2**31, 2**31 - 1)


def sigmf_data(path):
    return raw("<f4", channels=2)(path.with_suffix(".sigmf-data"))


FILES = {
    "radio/tfa_250k.cu8": (8, raw("u1", 128, 2)),
    "radio/wh2_250k.cu8": (8, raw("u1", 128, 2)),
    "radio/gps_l1_12Msps_if3M.s8": (3, raw("i1")),
    "adc/zcu111_30MHz.lvm": (16, np.loadtxt),
    "adc/ad7385_1kHz.csv": (17, lambda path: np.loadtxt(path, delimiter=",", usecols=0)),
    "adc/adctoolbox_noise_200uV.csv": (32, voltages(np.loadtxt)),
    "adc/pluto_100kHz_3Msps.cs16": (12, raw("<i2", channels=2)),
    "sigmf/adsb_offair_2m.sigmf-meta": (32, voltages(sigmf_data)),
    "wav/meteor_small.wav": (16, lambda path: wavfile.read(path)[1]),
    "wav/kiwi_dcf77_iq.wav": (16, kiwi),
    "wav/hdsdr_auxi_15047kHz_AF.wav": (16, lambda path: np.frombuffer(path.read_bytes()[-19200:], "<i2")),
    "wav/scipy_u8_2ch.wav": (8, lambda path: wavfile.read(path)[1].astype(int) - 128),
    "vectors/quadtbl_ctbl.hex": (16, lambda path: np.array(
        [int(word, 16) for word in path.read_text().split() if word[0] != "@"], "u2").view("i2")),
    "vectors/coefile_dec.coe": (16, lambda path: np.array(
        re.findall(r"-?\d+", path.read_text().split("CoefData")[1]), int)),
    "vectors/bladerf.npy": (32, voltages(lambda path: np.load(path).view("<f4").astype(float).reshape(-1, 2))),
    "csv/ila_hex_ad7960.csv": (18, valid_ila_rows),
}


@pytest.fixture
def codes(qddc, tmp_path):
    def read(path, bits, iq, *arguments):
        (tmp_path / "adc.toml").write_text(f"[adc]\nsample_rate = 1e6\nbits = {bits}\ncomplex = {str(iq).lower()}\n")
        qddc("run", "adc.toml", "--input", path, "--output", "out.npy", *arguments)
        return np.load(tmp_path / "out.npy")
    return read


@pytest.mark.parametrize("name", FILES)
def test_a_file_reads_whole_and_right(data, codes, name):
    bits, read = FILES[name]
    expected = np.squeeze(read(data / name))
    assert np.array_equal(codes(data / name, bits, expected.ndim == 2), expected)


def test_rf64_with_three_channels_of_24_bits(data, codes):
    expected = [-2**23, -2**22, 0, 2**22, 2**23 - 1], [-2, -1, 0, 1, 2]
    assert codes(data / "wav/scipy_rf64_s24_3ch.wav", 24, True, "--column", "1,3").T.tolist() == list(expected)


@pytest.mark.parametrize("name, column, skipped, rate_hz", [("rigol_DS1054Z-A.csv", "CH2", 2, 2e9),
                                                            ("rigol_DS1052E.csv", "CH 2", 16, 5e8)])
def test_oscilloscope_exports(qddc, data, name, column, skipped, rate_hz):
    volts = np.loadtxt(data / "csv" / name, delimiter=",", skiprows=skipped, usecols=2)
    capture = qddc.json("measure", data / "csv" / name, "--column", column)
    assert [capture[key] for key in ["samples", "min", "max", "mean", "rate_hz"]] == pytest.approx(
        [len(volts), volts.min(), volts.max(), volts.mean(), rate_hz])
    assert column in qddc.json("measure", data / "csv" / name, status=2)["error"]


def test_a_cut_recording_fails_its_checksum_and_reads_without_it(qddc, data, codes, tmp_path):
    path = data / "sigmf/sigmf_logo.sigmf-meta"
    assert "core:sha512" in qddc.json("measure", path, "--column", 1, status=2)["error"]
    (tmp_path / "a.sigmf-meta").write_text(path.read_text().replace("core:sha512", "other:sha512"))
    shutil.copy(path.with_suffix(".sigmf-data"), tmp_path / "a.sigmf-data")
    assert np.array_equal(codes("a.sigmf-meta", 16, True), raw("<i2", channels=2)(tmp_path / "a.sigmf-data"))


def test_written_sigmf_passes_the_schema_and_moves_the_centre(qddc, data, tmp_path):
    (tmp_path / "d.toml").write_text("[adc]\nsample_rate = 2e6\nbits = 8\ncomplex = true\n[mixer]\n"
                                     "[cic]\nstages = 2\ndecimation = 4\n")
    qddc("run", "d.toml", "--input", data / "sigmf/adsb_offair_2m.sigmf-data", "--output", "a.sigmf-meta")
    metadata = json.loads((tmp_path / "a.sigmf-meta").read_text())
    jsonschema.validate(metadata, json.loads((data / "sigmf/sigmf-schema.json").read_text()))
    assert (metadata["global"]["core:datatype"], metadata["global"]["core:sample_rate"]) == ("ci16_le", 5e5)
    assert metadata["captures"] == [{"core:sample_start": 0, "core:frequency": 1090.5e6}]
    assert (tmp_path / "a.sigmf-data").stat().st_size == 2500 * 4
