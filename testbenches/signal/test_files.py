"""Sample files of every format, read and written through `qddc run` with a chain that changes nothing."""
import hashlib
import io
import json
import os
import signal
import struct
import subprocess
import tarfile
import time

import numpy as np
import pytest
from scipy.io import wavfile

IQ = np.random.default_rng(1).integers(-8192, 8192, (200, 2))
REAL = IQ[:, 0]


@pytest.fixture
def run(qddc, tmp_path):
    def call(*arguments, bits=14, iq=False, status=0, **options):
        (tmp_path / "adc.toml").write_text(f"[adc]\nsample_rate = 1e6\nbits = {bits}\ncomplex = {str(iq).lower()}\n")
        return qddc.json("run", "adc.toml", *arguments, status=status, **options)
    return call


@pytest.fixture
def codes(run, tmp_path):
    def read(path, *arguments, **options):
        run("--input", path, "--output", "out.npy", *arguments, **options)
        return np.load(tmp_path / "out.npy")
    return read


def rows(pattern, values=IQ, head=""):
    return head + "".join(pattern.format(*row, n=n, t=n * 1e-6) for n, row in enumerate(values.tolist()))


def commas(text):
    return text.replace(".", ",")


TEXT_FORMS = {
    "spaces": rows("  {:6d}   {:6d} \n"),
    "comma and space": rows("{}, {}, \n"),
    "tabs, with a leading one": rows("\t{}\t{}\r\n"),
    "semicolons and decimal commas": commas(rows("{:.3f};{:.3f}\n")),
    "spaces and decimal commas": commas(rows("{:.1f} {:.1f}\n")),
    "quotes": rows('"{}","{}"\n', head='"I","Q"\n'),
    "exponents": rows("{:.4e} {:+.18E}\n"),
    "old Macintosh line ends": rows("{} {}\r"),
    "no last line end": rows("{} {}\n").rstrip(),
    "title, comments and blank rows": rows("{},{} # note\n\n,\n", head="Capture of 2024-05-06\n% gain 3\n\nI,Q\n"),
    "Q before I": rows("{1},{0}\n", head="adc_q,adc_i\n"),
    "index": rows("{n},{},{}\n"),
    "time": rows("{t:.6e},{},{}\n", head="Time (s),a,b\n"),
    "units under the names": rows("{n},{},{}\n", head="index,I,Q\n,LSB,LSB\n"),
    "valid flag": rows("{},{},1\n7,7,0\n", head="i,q,tvalid\n"),
    "two interfaces": rows("0,{},{},1,1\n1,7,7,1,0\n", head="s_tvalid,m_i,m_q,m_tvalid,m_tready\n"),
    "MATLAB complex": rows("{}{:+}i\n"),
    "displayed complex": rows("{} +{}i\n").replace(" +-", " - ").replace(" +", " + "),
    "NumPy complex": rows(" ({:.18e}{:+.18e}j)\n"),
    "typographic minus": rows("{} {}\n").replace("-", "\u2212"),
    "hexadecimal": rows("0x{:x} 0x{:x}\n", IQ & 0x3FFF),
    "Vivado": rows("{n},{n},0,{:04x},{:014b}\n", IQ & 0x3FFF,
                   "Sample in Buffer,Sample in Window,TRIGGER,i[13:0],q[13:0]\n"
                   "Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX,BINARY\n"),
}


@pytest.mark.parametrize("form", TEXT_FORMS)
def test_text_reads_alike_however_it_is_written(codes, tmp_path, form):
    (tmp_path / "a.CSV").write_bytes(TEXT_FORMS[form].encode())
    assert np.array_equal(codes("a.CSV", iq=True), IQ)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_text_reads_alike_in_any_encoding(codes, tmp_path, encoding):
    (tmp_path / "a.txt").write_bytes(rows("{}\r\n", head="Spannung (µV)\r\n").encode(encoding))
    assert np.array_equal(codes("a.txt"), REAL)


@pytest.mark.parametrize("pattern", ["{} {}\n", "{},{}\r\n", "{:.1f}\t{:.0f}\n", "{:.4e}; {}\n\n"])
def test_long_text_is_read_whole_and_names_a_late_line(run, codes, tmp_path, pattern):
    values = np.tile(IQ, (250, 1))
    text = rows(pattern, values)
    (tmp_path / "a.txt").write_bytes(text.encode())
    assert np.array_equal(codes("a.txt", iq=True), values)
    line = text.count("\n") + 1
    for last, cause in [(pattern.format(9000, 0), "9000 does not fit a 14-bit ADC (-8192..8191)"),
                        (pattern.format(77, 0).replace("77", "7.5", 1).replace(".5.0", ".5").replace("e+01", "e+00"),
                         "is not a 64-bit integer")]:
        (tmp_path / "a.txt").write_bytes((text + last + text).encode())
        error = run("--input", "a.txt", iq=True, status=2)["error"]
        assert error.startswith(f"a.txt:{line}: ") and cause in error


def test_one_column_with_decimal_commas_is_a_voltage(codes, tmp_path):
    (tmp_path / "a.csv").write_text(commas(rows("{:.7f}\n", IQ / 8192)))
    assert np.array_equal(codes("a.csv"), REAL)


@pytest.mark.parametrize("text", ["1.250 2.000 -3.125", "1.25 2 -3.125", "2 -3.125", "1.250 2 0.125"])
def test_three_decimals_are_not_taken_for_thousands(qddc, tmp_path, text):
    (tmp_path / "a.txt").write_text(text.replace(" ", "\n"))
    assert qddc.json("measure", "a.txt")["mean"] == pytest.approx(np.mean([float(word) for word in text.split()]))


@pytest.mark.parametrize("column", ["3", "ch2", "CH 2 (V)"])
def test_a_column_is_chosen_by_number_or_name(codes, tmp_path, column):
    (tmp_path / "a.csv").write_text(rows("{n},{1},{0}\n", head="X,CH 1 (V),CH 2 (V)\n"))
    assert np.array_equal(codes("a.csv", "--column", column), REAL)
    assert np.array_equal(codes("a.csv", "--column", column + ",2", iq=True), IQ)


@pytest.mark.parametrize("head", [
    "LabVIEW Measurement\t\nSeparator\tTab\n***End_of_Header***\t\n\nSamples\t200\nDelta_X\t0.000500\n"
    "***End_of_Header***\nX_Value\tVoltage\tComment\n",
    "InputZoom\tTRUE\nInputCenter\t0\nXStart\t0\nXDelta\t0.0005\nXUnit\tSec\nY\n",
    "# Sample rate: 2 kHz\n", "Sampling Frequency (kHz)=\t2\n"])
def test_a_preamble_gives_the_rate(qddc, run, tmp_path, head):
    (tmp_path / "a.lvm").write_text(rows("\t{}\n", head=head))
    capture = qddc.json("measure", "a.lvm")
    assert (capture["samples"], capture["rate_hz"]) == (200, pytest.approx(2000))
    assert "rate-differs" in [warning["code"] for warning in run("--input", "a.lvm")["warnings"]]


MEMORY_IMAGES = {
    "a.hex": rows("{:04X}\n", IQ & 0x3FFF),
    "extended.hex": rows("{:08x} // a comment\n", IQ & 0xFFFFFFFF, "/* two\nlines */\n"),
    "a.mem": "".join(f"@{n:04x} " + " ".join(f"{v >> 8:02x}_{v & 255:02x}" for v in REAL[n:n + 8] & 0x3FFF) + "\n"
                     for n in range(0, 200, 8)),
    "a.coe": "; a ROM\nmemory_initialization_radix = 16; wide\nmemory_initialization_vector=\n" +
             rows("{:x},\n", IQ & 0x3FFF)[:-2] + ";\n",
    "decimal.coe": "Radix=10;\nCoefficient_Width=14;\nCoefData=" + rows("{}, ")[:-2] + ";\n",
    "altera.mif": "-- a ROM\nDEPTH = 200; WIDTH = 14; % wide %\nADDRESS_RADIX = UNS; DATA_RADIX = HEX;\n"
                  "CONTENT BEGIN\n" + rows("{n} : {:x};\n", IQ & 0x3FFF) + "END;\n",
    "xilinx.mif": rows("{:014b}\n", IQ & 0x3FFF),
}


@pytest.mark.parametrize("name", MEMORY_IMAGES)
def test_memory_images(codes, tmp_path, name):
    (tmp_path / name).write_text(MEMORY_IMAGES[name])
    assert np.array_equal(codes(name), REAL)


def test_a_range_in_a_mif_repeats_its_words(codes, tmp_path):
    (tmp_path / "a.mif").write_text("WIDTH=8;\nCONTENT BEGIN\n[0..4] : 1 ff;\n5 : 2 3;\nEND;\n")
    assert codes("a.mif").tolist() == [1, -1, 1, -1, 1, 2, 3]


@pytest.mark.parametrize("name, values", [
    ("cs8", (IQ >> 6).astype("i1")), ("cu8", ((IQ >> 6) + 128).astype("u1")), ("cs16", (IQ >> 6).astype("<i2")),
    ("cu16", ((IQ >> 6) + 32768).astype("<u2")), ("cs32", (IQ >> 6).astype("<i4")), ("cs64", IQ >> 6),
    ("cf32", ((IQ >> 6) / 128).astype("<f4"))])
def test_raw_types_from_a_pipe(codes, name, values):
    read = codes("-", "--input-format", name, bits=8, iq=True, input=values.tobytes(), text=False)
    assert np.array_equal(read, IQ >> 6)


def test_analog_takes_the_types_full_scale_as_the_adcs(codes, tmp_path):
    (REAL * 4).astype("<i2").tofile(tmp_path / "a.s16")
    assert np.array_equal(codes("a.s16", "--analog", bits=15), REAL * 2)


@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
@pytest.mark.parametrize("array", [IQ.astype(">i2"), np.asfortranarray(IQ), IQ.T.copy(), IQ / 8192,
                                   (IQ @ [1, 1j] / 8192).astype(">c8"), (IQ @ [1, 1j] / 8192)[None, :]])
def test_npy(codes, tmp_path, version, array):
    with open(tmp_path / "a.npy", "wb") as file:
        np.lib.format.write_array(file, array, version)
    assert np.array_equal(codes("a.npy", iq=True), IQ)


@pytest.mark.parametrize("encoding, bits", [("signed", 16), ("signed", 24), ("signed", 32), ("float", 32)])
def test_wav_as_sox_writes_it_to_a_pipe(codes, encoding, bits):
    wav = subprocess.run(f"sox -D -t s16 -r 1000000 -c 2 - -t wav -e {encoding} -b {bits} -".split(), check=True,
                         input=(IQ * 4).astype("<i2").tobytes(), capture_output=True).stdout
    assert np.array_equal(codes("-", "--input-format", "wav", "--analog", iq=True, input=wav, text=False), IQ)


def test_sigmf_with_headers_channels_and_a_checksum_in_an_archive(run, codes, tmp_path):
    frames = np.hstack([IQ[::-1], IQ]).astype(">i2")
    content = b"HEAD" + frames[:50].tobytes() + b"HD" + frames[50:].tobytes() + b"END"
    metadata = json.dumps({
        "global": {"core:datatype": "ci16_be", "core:num_channels": 2, "core:trailing_bytes": 3,
                   "core:sha512": hashlib.sha512(content).hexdigest()},
        "captures": [{"core:sample_start": 0, "core:header_bytes": 4},
                     {"core:sample_start": 50, "core:header_bytes": 2}]}).encode()
    with tarfile.open(tmp_path / "a.sigmf", "w") as archive:
        for name, member in [("a/a.sigmf-data", content), ("a/a.sigmf-meta", metadata)]:
            info = tarfile.TarInfo(name)
            info.size = len(member)
            archive.addfile(info, io.BytesIO(member))
    assert np.array_equal(codes("a.sigmf", "--column", 2, iq=True), IQ)
    (tmp_path / "b.sigmf-meta").write_bytes(metadata)
    (tmp_path / "b.sigmf-data").write_bytes(content[:-1] + b"!")
    assert "core:sha512" in run("--input", "b.sigmf-data", "--column", 2, iq=True, status=2)["error"]


def npy_bytes(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def wav_bytes(array):
    file = io.BytesIO()
    wavfile.write(file, 8000, array)
    return file.getvalue()


BAD_FILES = [
    ("a.txt", b"", "a.txt: holds no samples"),
    ("a.txt", b"1O0\n2\n3\n", 'a.txt:1: "1O0" in column 1 is not a number'),
    ("a.txt", "1\n２😀".encode() + b"\x1b\xff\xe2\n3\n", 'a.txt:2: "２😀???" in column 1'),
    ("a.txt", b"1\n2\nnan\n0.5\n", "a.txt:3: the value is NaN"),
    ("a.csv", b"1\n#N/A\n3\n", "a.csv:2: the value is NaN, infinite or missing"),
    ("a.csv", b"index,v\n0,about 5\n1,6\n2,7\n3,8\n", 'a.csv:2: "about 5" in column 2 is not a number'),
    ("a.csv", b"0,5;4.925\n1,5;3\n", "some numbers have a comma and others a point"),
    ("a.csv", b"index,v\n0,5\n1,6\n2,7\n3,8\nTotal,26\n", 'a.csv:6: "Total" in column 1 is not a number'),
    ("a.txt", b"1\n2 3\n4\n5\n", "a.txt:2: "),
    ("a.txt", b"1 2\n-3 4\n", "set adc.complex = true"),
    ("a.txt", b"12\n3f\n14\n", "give the format as hex"),
    ("a.txt", b"1" * 2_000_000, "a.txt:1: the line is longer than"),
    ("a.txt", bytes(range(256)), "is not text"),
    ("a.csv", b'"1,234"\n"567"\n"-2,000"\n', "decimals or thousands"),
    ("a.csv", b"n;v\n0;-1.878\n1;412\n2;6.860\n", 'a.csv:4: the point in "6.860" could mark decimals or thousands'),
    ("a.csv", b"n;v\n0;6 860\n1;-1 590\n2;2 000\n", 'in rows such as "2;2 000"; write plain numbers'),
    ("a.csv", b"6 860;1 412\n-1 590;-1 878\n", "no row up to line 2 has a decimal number"),
    ("a.csv", b"-1,25\n3,5\n" * 20, "one with a decimal comma"),
    ("a.hex", b"0012\n4000\n", "a.hex:2: hexadecimal 4000 does not fit 14 bits"),
    ("a.hex", b"@0 1 2\n@3 4\n", "a.hex:2: the address is 0x3 where 0x2 comes next"),
    ("a.coe", b"radix=10;\ncoefdata=1,2,\n", "cut short"),
    ("a.s16", b"\0\0\0", "ends part-way through sample 1"),
    ("a.f32", struct.pack("<2f", 0, np.inf), "a.f32: sample 1: the value is NaN or infinite"),
    ("a.npy", npy_bytes(REAL)[:-8], "cut short"),
    ("a.npy", npy_bytes(np.array(["a"])), "is not for samples"),
    ("a.wav", wav_bytes(REAL.astype("<i2"))[:-2], "cut short"),
    ("a.sigmf-meta", b"[" * 100000, "nests over 64 deep"),
    ("a.bin", b"\0\0", "give --input-format one of"),
]


@pytest.mark.parametrize("name, content, cause", BAD_FILES, ids=[case[2] for case in BAD_FILES])
def test_a_bad_file_is_refused_and_the_output_stays(run, tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    (tmp_path / "out.txt").write_text("old")
    assert cause in run("--input", name, "--output", "out.txt", status=2)["error"]
    assert (tmp_path / "out.txt").read_text() == "old"


def test_a_bad_first_sample_leaves_no_waveform_file(run, tmp_path):
    (tmp_path / "a.txt").write_text("99999\n")
    assert "does not fit" in run("--input", "a.txt", "--vcd", "a.vcd", status=2)["error"]
    assert not (tmp_path / "a.vcd").exists()


def test_other_programs_read_what_is_written(run, tmp_path):
    IQ.astype("<i2").tofile(tmp_path / "a.cs16")
    for name in ["b.wav", "b.csv", "b.cf32", "b.sigmf-meta"]:
        run("--input", "a.cs16", "--output", name, iq=True)
    by_sox = subprocess.run("sox -D b.wav -t s16 -".split(), cwd=tmp_path, check=True, capture_output=True)
    assert by_sox.stdout == (tmp_path / "a.cs16").read_bytes() == (tmp_path / "b.sigmf-data").read_bytes()
    assert by_sox.stderr == b"" and wavfile.read(tmp_path / "b.wav")[0] == 1_000_000
    assert np.array_equal(np.loadtxt(tmp_path / "b.csv", delimiter=","), IQ)
    assert np.array_equal(np.fromfile(tmp_path / "b.cf32", "<f4") * 8192, IQ.ravel())
    rounded = run("--set", "adc.sample_rate=1000.5", "--set", "stimulus.samples=9", "--output", "c.wav")
    assert "rate-rounded" in [warning["code"] for warning in rounded["warnings"]]


@pytest.mark.parametrize("arguments, cause", [
    (["--output", "a.s8"], "use .s16"), (["--output", "a.cs16"], "the output is real"),
    (["--output", "a.cf32"], "use .f32"),
    (["--output", "a.u16"], "the output is signed"), (["--output", "no/a.txt"], "its folder does not exist"),
    (["--output", "adc.toml", "--output-format", "txt"], "would replace the input"),
    (["--output", "a.txt", "--report", "./a.txt"], "two outputs"),
    (["--output", "a.txt", "--report", "/dev/full"], "No space left"),
    (["--output", "a.txt", "--vcd", "/dev/full"], "No space left")])
def test_an_output_that_cannot_be_right_is_refused(run, tmp_path, arguments, cause):
    assert cause in run("--set", "stimulus.samples=1000", *arguments, status=2)["error"]
    assert os.listdir(tmp_path) == ["adc.toml"]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_run_shows_progress_and_leaves_nothing(qddc, root, tmp_path, stop):
    (tmp_path / "out.cs32").write_text("old")
    terminal, standard_error = os.openpty()
    process = subprocess.Popen(
        [qddc.path, "run", root / "examples/blocker.toml", "--set", "stimulus.samples=1000000000000", "--output",
         "out.cs32", "--report", "r.html"], cwd=tmp_path, stderr=standard_error,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    os.close(standard_error)
    try:
        assert b"s left" in os.read(terminal, 1000)
    finally:
        process.send_signal(stop)
    assert process.wait() == -stop
    assert os.listdir(tmp_path) == ["out.cs32"] and (tmp_path / "out.cs32").read_text() == "old"


def test_a_closed_pipe_is_an_error_and_no_progress_goes_to_a_file(qddc, root):
    process = subprocess.Popen([qddc.path, "run", root / "examples/blocker.toml", "--output", "-"],
                               stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    time.sleep(0.7)
    process.stdout.read(500_000)
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == (b"standard output: cannot write: Broken pipe\n", 2)
