"""Past each limit in the manual, a command says which, and needs little memory to find that out."""
import io
import json
import resource
import struct
import tarfile

import numpy as np
import pytest

DESIGN = "adc = {sample_rate = 1e6, bits = 8}\ncic = {stages = 2, decimation = 4}\n"
STUDY = DESIGN + 'goal.minimize = "output_bits"\n'
MIB = 1 << 20


@pytest.fixture
def capped(qddc, sanitized, tmp_path):
    """Runs qddc on a file as under `ulimit -v 1000000`, which leaves the sanitizers too little address space."""
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (1_024_000_000,) * 2)

    def run(command, name, content, *arguments, status=2):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return qddc(command, name, *arguments, status=status, preexec_fn=None if sanitized else cap).stderr
    return run


def chain_of(count, keys):
    names = [f"b{k}" for k in range(count)]
    return f"chain = {names}\nadc = {{sample_rate = 1e6, bits = 8}}\n" + "".join(f"{n} = {{{keys}}}\n" for n in names)


DOTS = "a." * 400_000 + "a"
DESIGNS = {
    "size": (DESIGN + "#" * MIB, "d.toml: larger than the limit of 1 MiB"),
    "17 lists": (DESIGN + "x = " + "[" * 17 + "]" * 17, "d.toml:3: nested more than 16 deep"),
    "many lists": (DESIGN + "x = " + "[" * 900_000, "d.toml:3: nested more than 16 deep"),
    "many tables": (DESIGN + "x = " + "{a=" * 300_000, "d.toml:3: nested more than 16 deep"),
    "dotted key": (DESIGN + DOTS + " = 1", "d.toml:3: nested more than 16 deep"),
    "dotted table": (DESIGN + f"[{DOTS}]", "d.toml:3: nested more than 16 deep"),
    "dotted key after lines of text": (DESIGN + f'x = ["""\n""", {{{DOTS} = 1}}]', "d.toml:4: nested more than 16"),
    "dotted key after four quotes": (DESIGN + f"x = ['''a'''', {{{DOTS} = 1}}]", "d.toml:3: nested more than 16"),
    "longest list": (DESIGN + "fir.coefficients = [" + "1," * 500_000 + "]", "has 500000 entries; give 1 to 4096"),
    "most keys": (DESIGN + "".join(f"k{n}=1\n" for n in range(100_000)), "d.toml:3: k0: unknown key"),
    "most interpolation": (chain_of(3, "kind = 'cic', stages = 1, interpolation = 65536"), "limit of 2^32 in all"),
    "widest span": (chain_of(3, "kind = 'cic', stages = 1, decimation = 65536"), "limit of 2^40 times"),
    "most rows": (chain_of(1, f"kind = 'mixer', table_bits = 18, shift = {[1e3] * 256}"), "limit of 4194304 rows"),
    "most nodes": (chain_of(1, f"kind = 'fir', tree = [{{sum = {[0] * 16384}}}]"), "at most 16384 nodes"),
    "deepest tree": (chain_of(1, "kind = 'fir', tree = " + "[{sum = " * 7 + "[0]" + "}]" * 7), "deep; flatten it"),
}


@pytest.mark.parametrize("case", DESIGNS)
def test_a_design_file_past_a_limit(capped, case):
    text, words = DESIGNS[case]
    assert words in capped("run", "d.toml", text)


def test_brackets_and_dots_in_text_and_comments_are_no_nesting(capped):
    marks = "[{." * 20
    for text in [f"1 # {marks}", f'"\\"{marks}"', f"'{marks}'", f'"""\n"{marks}"""', f"'''\n'{marks}'''"]:
        assert "x: unknown key" in capped("run", "d.toml", f"{DESIGN}x = {text}")


@pytest.mark.parametrize("line, words", [
    ("x = 5 \u00b5s", "not TOML at column 7"), ("\u00e4 = 1", "not TOML at column 1"),
    ('"\u00e4" = 1', "\u00e4: unknown key"), ('x = """\\\n\u0416"""', "x: unknown key")])
def test_letters_beyond_ascii_are_no_blanks(capped, line, words):
    assert words in capped("run", "d.toml", DESIGN + line)


def list_of(entry, length):
    return "[" + ",".join([entry] * length) + "]"


KEYS = [
    *[(f"{block}.{key}", "65537", "to 65536") for block in ("adc", "mixer", "cic")
      for key in ("latency", "fifo_depth")],
    ("cic.initiation_interval", "65537", "1 to 65536"),
    ("fir.coefficients", list_of("1", 4097), "give 1 to 4096"), ("fir.taps", "513", "1 to 512"),
    ("mixer.sequence", list_of("[1,0]", 65), "give 1 to 64"),
    ("cic.output_steps", list_of("{bits=8}", 9), "give 1 to 8"),
    ("stimulus.tones", list_of("{frequency=1}", 257), "to 256"),
    ("adc.interleave.skew", list_of("0", 257), "give 2 to 256"),
    ("adc.streams", "257", "1 to 256"), ("mixer.shift", "-fs/65537", "limit of 65536"),
    ("analysis.mask", list_of("{from=1,rejection_db=1}", 257), "to 256"),
    ("sink.ready_probability", "0", "never be ready"), ("sink.ready_probability", "1e-8", "once in 16777216"),
    ("sink.pause", "{every=8,cycles=8}", "never be ready"),
    ("sink", "{interval=4,pause={every=4,cycles=1}}", "never be ready"), ("sink.interval", "16777217", "to 16777216")]


@pytest.mark.parametrize("key, value, words", KEYS, ids=[key for key, _, _ in KEYS])
def test_a_key_past_its_limit(capped, key, value, words):
    message = capped("run", "d.toml", DESIGN, "--set", f"{key}={value}")
    assert key in message and words in message


@pytest.mark.parametrize("mode", ["block", "cycle"])
def test_the_longest_pipelines_and_deepest_fifos_run(capped, mode):
    keys = [f"{block}.{key}=65536" for block in ("adc", "mixer", "cic", "fir") for key in ("latency", "fifo_depth")]
    keys += ["fir.coefficients=[1]", "clock.lanes=64", "stimulus.samples=640"]
    capped("run", "d.toml", DESIGN, "--mode", mode, *[f"--set={key}" for key in keys], status=0)


def test_an_index_too_large_for_any_list_is_no_other_entry(capped):
    huge = "9" * 30
    assert f"has no entry {huge}" in capped("describe", "d.toml", DESIGN + "fir.coefficients = [1]",
                                            "--set", f"fir.coefficients[{huge}]=2")


def test_a_figure_at_such_an_index_is_absent(qddc, tmp_path):
    path = f"cic.stage_bits[{'9' * 30}]"
    (tmp_path / "s.toml").write_text(DESIGN + f'goal.minimize = "{path}"')
    assert qddc.json("explore", "s.toml", status=1)["points"][0]["reason"] == f"has no {path}"


STUDIES = {
    "range": ("sweep.stimulus.seed = {from = 0, to = 1e15}", "more than 100000 values"),
    "list": ("sweep.stimulus.seed = " + list_of("1", 100_001), "give 1 to 100000"),
    "product": ("[sweep]\n" + "".join(f"k{n} = {{from = 1, to = 100000}}\n" for n in range(200)), "past 100000 points"),
    "keys": ("[sweep]\n" + "".join(f"k{n}=[1]\n" for n in range(80_000)), "sweep.k256: takes its table past 256 keys"),
    "goals": ("goal.show = " + list_of('"gain_db"', 65), "to 64"),
}


@pytest.mark.parametrize("case", STUDIES)
def test_a_study_past_a_limit(capped, case):
    text, words = STUDIES[case]
    assert words in capped("explore", "s.toml", STUDY + text)


def npy(shape):
    file = io.BytesIO()
    np.save(file, np.zeros(shape, "i1"))
    return file.getvalue()


def wav(channels, data_bytes):
    return b"RIFF\0\0\0\0WAVEfmt " + struct.pack("<IHHIIHH4sI", 16, 1, channels, 8000, 0, channels, 8, b"data",
                                                 data_bytes) + bytes(channels)


def sigmf(**keys):
    return json.dumps({"global": {"core:datatype": "ri8", **{f"core:{key}": value for key, value in keys.items()}}})


SAMPLE_FILES = {
    "line": ("a.txt", lambda: "1\n" + "1" * 2 * MIB, "a.txt:2: the line is longer than 1048576 bytes"),
    "line of words": ("a.hex", lambda: "1 " * MIB, "a.hex:1: the line is longer than 1048576 bytes"),
    "columns": ("a.csv", lambda: ("1," * 1024 + "1\n") * 4, "1024 columns"),
    "many long rows": ("a.csv", lambda: ("1," * 500_000 + "1\n") * 40, "1024 columns"),
    "preamble": ("a.txt", lambda: "a title\n" * 2000 + "1\n2\n", "no row up to line 1000"),
    "npy header": ("a.npy", lambda: b"\x93NUMPY\2\0\xff\xff\xff\xff", "header is longer than 65536 bytes"),
    "npy columns": ("a.npy", lambda: npy((600, 513)), "over 512 columns"),
    "WAV channels": ("a.wav", lambda: wav(1025, 1025), "1 to 1024 can be read"),
    "WAV length": ("a.wav", lambda: wav(1, 0xF0000000), "promises 4026531840 bytes"),
    "SigMF size": ("a.sigmf-meta", lambda: sigmf(description="x" * 16 * MIB), "over 16777216 bytes"),
    "SigMF nesting": ("a.sigmf-meta", lambda: '{"a":' * MIB, "nests over 64 deep"),
    "SigMF channels": ("a.sigmf-meta", lambda: sigmf(num_channels=1 << 40), "1 to 1024 can be read"),
    "archive": ("a.sigmf", lambda: tarfile.TarInfo("a").tobuf() * 10_001, "over 10000 members"),
    "range": ("a.mif", lambda: "WIDTH=8; CONTENT BEGIN [0..FFFFFFFFFF] : 1; END;", "at most 16777216 words"),
    "ranges": ("a.mif", lambda: "WIDTH=8; CONTENT BEGIN [0..1] : 1; [2..1000000] : 1; END;", "at most 16777216 words"),
}


@pytest.mark.parametrize("case", SAMPLE_FILES)
def test_a_sample_file_past_a_limit(capped, tmp_path, case):
    name, content, words = SAMPLE_FILES[case]
    (tmp_path / "a.sigmf-data").write_bytes(bytes(100))
    assert words in capped("measure", name, content())


def test_a_recording_may_have_a_million_annotations(capped, tmp_path):
    (tmp_path / "a.sigmf-data").write_bytes(bytes(range(100)))
    metadata = sigmf(description='\\"' + "[" * 100)[:-1] + ', "annotations": ' + list_of("{}", 1_000_000) + "}"
    capped("measure", "a.sigmf-meta", metadata, status=0)
