"""Results that come back from a file: a killed run's progress, and shards that a spreadsheet saved again."""
import csv
import subprocess
import time

import pytest

STUDY = """
adc = {sample_rate = "64 MHz", bits = 12}
cic = {stages = 2, decimation = 4}
[sweep]
"cic.stages" = [2, 4]
"cic.decimation" = [2, 4]
"stimulus.samples" = [1000, 30_000_000]
[goal]
minimize = "cost.flip_flops"
show = ["output_rate_hz", "timing.latency_cycles.mean"]
"""


@pytest.mark.parametrize("second, resumed, rates", [("cic.stages=2", 1, [32e6, 32e6, 16e6, 16e6]),
                                                    ("cic.decimation=4", 0, [16e6] * 4)])
def test_progress_is_taken_up_only_by_the_same_sweep(qddc, tmp_path, second, resumed, rates):
    """Each override repeats the file's value, and leaves an axis of the same values."""
    (tmp_path / "s.toml").write_text(STUDY)
    progress = tmp_path / "r.csv.progress"
    with subprocess.Popen([qddc.path, "explore", "s.toml", "--set", "cic.stages=2", "--jobs", "1", "--output", "r.csv"],
                          cwd=tmp_path) as first:
        while first.poll() is None and not (progress.exists() and progress.read_text().count("\n") > 1):
            time.sleep(0.002)
        first.kill()
    progress.write_text("".join(progress.read_text().splitlines(True)[:2]))
    result = qddc.json("explore", "s.toml", "--set", second, "--output", "r.csv")
    assert result["resumed_points"] == resumed
    assert [point["metrics"]["output_rate_hz"] for point in result["points"]] == rates


@pytest.fixture
def merge(qddc, tmp_path):
    """Merges a shard in which these cells were put, a row for each pair of the flip-flops and the mean latency."""
    (tmp_path / "s.toml").write_text(STUDY)
    study = "explore", "s.toml", "--set", "stimulus.samples=100", "--set", "cic.stages=2"
    qddc(*study, "--output", "r.csv")

    def merged(separator, cells, **status):
        header, *rows = csv.reader((tmp_path / "r.csv").read_text().splitlines())
        for row, (flip_flops, latency) in zip(rows, cells):
            row[2], row[4] = flip_flops, latency
        with open(tmp_path / "saved.csv", "w", newline="") as file:
            csv.writer(file, delimiter=separator).writerows([header, *rows])
        return qddc.json(*study, "--merge", "saved.csv", **status)
    return merged


@pytest.mark.parametrize("separator, cells", [
    (",", [("900", "7"), ("2,345", "7")]), (",", [("900", "7"), ("2.345", "7")]), (";", [("900", "7"), ("2,345", "7")]),
    (";", [("900", "7,5"), ("2.345", "7")]), (",", [("900", "7.5"), ("950", "2,345")]),
    (";", [("900", "7,5"), ("950", "2.345")]), (";", [("900", "7.5"), ("950", "2,345")]),
    (",", [("900", "7"), ("950", "2.300")]), ("\t", [("900", "7"), ("950", "2,345")]),
    (",", [("900", "7"), ("2,345,678", "7")]), (";", [("900", "7"), ("950", "2.345,5")]),
    (";", [("900", "7"), ("2 345", "7")])])
def test_grouped_thousands_are_never_read_as_a_fraction(merge, separator, cells):
    assert merge(separator, cells, status=2)["error"].startswith("saved.csv:3: ")


@pytest.mark.parametrize("separator, latencies", [
    (",", ["7", "2.125"]), (";", ["7", "2,125"]), (",", ["7,5", "2,125"]), ("\t", ["2,125", "0,125"]),
    (";", ["7.25", "2.125"]), (";", ["1234,500", "2,500"])])
def test_fractions_are_read_with_either_mark(merge, separator, latencies):
    points = merge(separator, zip(["900", "2345"], latencies))["points"]
    assert [point["metrics"]["timing.latency_cycles.mean"] for point in points] == [
        float(text.replace(",", ".")) for text in latencies]


def test_a_crash_is_told_from_an_invalid_design(qddc, tmp_path):
    (tmp_path / "s.toml").write_text(STUDY.replace("[2, 4]", "[2, 4, 0]", 1))
    study = "explore", "s.toml", "--set", "stimulus.samples=100", "--set", "cic.decimation=4"
    assert "points-crashed" not in qddc(*study, "--output", "r.csv").stdout
    header, first, second, third = (tmp_path / "r.csv").read_text().splitlines()
    second = "1,4,,,,false,false,crashed: Killed," + second.split(",")[-1]
    (tmp_path / "r.csv").write_text("\n".join([header, first, second, third]))
    text = qddc(*study, "--merge", "r.csv").stdout
    assert "3 points, 1 feasible, 1 on the Pareto front, 1 invalid, 1 crashed" in text
    assert "warning (points-crashed): 1 of the points crashed" in text and "cic.stages = 4 (crashed: Killed)" in text
