"""Whatever worked with release 1.0 still works, and gives the same results. docs/testing.md says what is pinned."""
import re
import tomllib

import pytest
from cases import FIRMWARE, HERE, PROGRAMS, RECORDED, STORED_FILES, Bench
from figure_table import holds, read_table


@pytest.fixture
def bench(build, tmp_path):
    return Bench(build / "bin", tmp_path)


def matches(pattern, name):
    return re.fullmatch(".*".join(map(re.escape, pattern.split("*"))), name) is not None


def excuses(correction, case, name, pinned, found):
    return (any(matches(pattern, case) for pattern in correction["cases"]) and
            any(matches(pattern, name) for pattern in correction["figures"]) and
            ("within" not in correction or holds(name, pinned, found, correction["within"])))


def check(table, today):
    changes = [(case, name, pinned, today[case].get(name, "absent"))
               for case, figures in read_table(RECORDED / f"{table}.tsv").items() for name, pinned in figures.items()
               if not holds(name, pinned, today[case].get(name, "absent"))]
    corrections = tomllib.loads((HERE / "corrections.toml").read_text()).get(table, [])
    faults = ["{}: {} was {} and is {}".format(*change) for change in changes
              if not any(excuses(correction, *change) for correction in corrections)]
    for correction in corrections:
        assert correction["reason"]
        excused = [change for change in changes if excuses(correction, *change)]
        faults += [f"corrections.toml: {pattern} has not changed" for place, key in enumerate(["cases", "figures"])
                   for pattern in correction[key] if not any(matches(pattern, change[place]) for change in excused)]
    if faults:
        pytest.fail("\n".join([f"{len(faults)} differences from {table}.tsv", *faults[:200]]), pytrace=False)


def test_designs_are_described_as_they_were(bench):
    check("describe", bench.for_each_design("describe"))


def test_designs_give_the_same_samples_and_figures(bench):
    check("run", bench.for_each_design("run --output samples.txt"))


def test_stored_files_are_read_as_they_were(bench):
    check("stored_files", bench.table(STORED_FILES))


def test_firmware_that_is_already_built_still_runs(bench, program):
    refusal = program("qddc-platform")("small.toml", "--firmware", "none.elf", status=2).stderr
    if "without Unicorn" in refusal:
        pytest.skip("there is no Unicorn")
    check("firmware", bench.table(FIRMWARE))


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_program_prints_what_it_did(bench, name):
    assert bench.output_of(f"release_1_0_{name}").splitlines() == (RECORDED / f"{name}.txt").read_text().splitlines()
