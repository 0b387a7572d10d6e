"""Warnings about input files and the platform: each comes when it should, and the manual lists every code."""
import re

import pytest

DESIGN = "adc = {sample_rate = 1e6, bits = 12}\ncic = {stages = 1, decimation = 2}\nstimulus = {samples = 100}\n"


def messages(result):
    return {warning["code"]: warning["message"] for warning in result["warnings"]}


@pytest.mark.parametrize("name, text, code, words, values", [
    ("a.csv", "".join(f"{n},{(-1)**n * 5}\n" for n in range(20)), "column-guessed", "column 1 ", (20, -5, 5)),
    ("a.csv", "data,valid\n3,1\n99,0\n-4,1\n99,0\n7,1\n", "rows-not-valid", "2 rows ", (3, -4, 7)),
    ("a.hex", "3ff\n001\n200\n", "width-guessed", " 10-bit ", (3, -512, 1))])
def test_a_guess_about_a_file_is_stated_and_followed(qddc, tmp_path, name, text, code, words, values):
    (tmp_path / name).write_text(text)
    result = qddc.json("measure", name)
    assert words in messages(result)[code]
    assert (result["samples"], result["min"], result["max"]) == values


def test_codes_bypass_the_impairments(qddc, tmp_path):
    (tmp_path / "d.toml").write_text(DESIGN)
    (tmp_path / "in.txt").write_text("1\n2\n")
    arguments = "d.toml", "--input", "in.txt", "--set", "adc.offset_lsb=10"
    for options, output, warns in [(["--analog"], "23\n", False), ([], "3\n", True)]:
        assert ("impairments-bypassed" in messages(qddc.json("run", *arguments, *options, "--output", "out.txt"))
                ) == warns
        assert (tmp_path / "out.txt").read_text() == output
    # RTL is fed codes, so there is nothing to bypass, and no --analog to advise.
    assert qddc.json("compare", *arguments, "--actual", "out.txt")["warnings"] == []


@pytest.mark.parametrize("setting, codes", [
    ("sink.interval=1", []), ("sink.interval=2", ["sink-ignored"]), ("sink.ready_probability=0.5", ["sink-ignored"]),
    ("sink.pause={every=9, cycles=1}", ["sink-ignored"])])
def test_the_platform_says_that_it_ignores_the_sink(program, tmp_path, setting, codes):
    (tmp_path / "d.toml").write_text(DESIGN)
    platform = program("qddc-platform")
    result = platform.json("d.toml", "--set", setting)
    assert (list(messages(result)), result["samples_out"]) == (codes, 50)
    assert (f"50 samples recorded, 0 overruns, {result['interrupts']} interrupts in "
            f"{result['simulated_time_s'] * 1e6:.4g} us") in platform("d.toml", "--set", setting).stdout


def test_the_manual_lists_every_code(root):
    sources = "".join(path.read_text() for folder in ("models", "tools") for path in (root / folder).rglob("*.cpp"))
    given = {*re.findall(r'warnings_?\.push_back\(\s*\{"([a-z-]+)",', sources),
             *re.findall(r'\{"(?!sigmf-)([a-z]+-[a-z-]+)",', sources), "saturated", "wrapped"}
    table = (root / "docs/commands.md").read_text().split("## Warnings")[1]
    table += (root / "docs/measurements.md").read_text().split("### When a figure is in doubt")[1].split("###")[0]
    assert sorted(given) == sorted(re.findall(r"^\| `([a-z-]+)` \|", table, re.MULTILINE))
