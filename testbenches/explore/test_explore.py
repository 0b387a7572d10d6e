"""`qddc explore`: its verdicts against a search written here, and its files through kills, shards and merges."""
import csv
import itertools
import math
import operator
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

DESIGN = """
adc = {sample_rate = "245.76 MHz", bits = 14}
mixer = {shift = "-fs/4"}
cic = {stages = 4, decimation = 16}
stimulus = {samples = 65536}
"""
STUDY = DESIGN + """
[sweep]
"cic.stages" = [3, 4, 5, 6, 13]
cic.output_bits = {from = 12, to = 20, step = 4}
[require]
alias_rejection_db = {min = 80}
"spectrum.sinad_db" = {min = 78}
timing.total_delay_s = {max = "1 us"}
[goal]
minimize = ["cic.accumulator_bits", "output_bits"]
maximize = ["alias_rejection_db"]
"""


@pytest.fixture
def study(tmp_path):
    def write(text=STUDY, name="s.toml"):
        (tmp_path / name).write_text(text)
        return name
    return write


def rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def test_the_verdicts_are_those_of_separate_runs(qddc, study, tmp_path):
    result = qddc.json("explore", study(), "--best", "best.toml")
    points = result["points"]
    assert [tuple(p["set"].values()) for p in points] == list(itertools.product([3, 4, 5, 6, 13], [12, 16, 20]))
    costs = {}
    for n, point in enumerate(points[:12]):
        stages, bits = point["set"].values()
        rejection = 20 * stages * math.log10(16 * math.sin(7 * math.pi / 128) / math.sin(7 * math.pi / 8))
        assert point["metrics"]["alias_rejection_db"] == pytest.approx(rejection)
        run = qddc.json("run", study(DESIGN, "d.toml"), "--set", f"cic.stages={stages}",
                        "--set", f"cic.output_bits={bits}")
        sinad = run["spectrum"]["sinad_db"]
        assert point["metrics"]["spectrum.sinad_db"] == (sinad if rejection >= 80 else None)  # else not simulated
        assert point["feasible"] == (rejection >= 80 and sinad >= 78)
        if point["feasible"]:
            costs[n] = (15 + 4 * stages, bits, -rejection)
    front = [n for n, own in costs.items()
             if not any(other != own and all(map(operator.le, other, own)) for other in costs.values())]
    assert [n for n, point in enumerate(points) if point["pareto"]] == front
    assert 1 < len(front) < len(costs)
    assert result["best"] == points[min(front, key=costs.get)]
    assert "cic.stages: 13 is not allowed" in points[-1]["reason"]
    best = qddc.json("describe", "best.toml")
    assert (best["cic"]["accumulator_bits"], best["output_bits"]) == min(costs.values())[:2]


def test_a_best_design_that_can_wrap_is_warned_of_and_can_be_ruled_out(qddc, study, tmp_path):
    """A constant -128 through a gain of 4^2 is -2048, which needs 12 bits."""
    text = """adc = {sample_rate = 1e6, bits = 8}
              cic = {stages = 2, decimation = 4}
              sweep = {"cic.accumulator_bits" = [11, 12, 13]}
              goal = {minimize = ["cost.flip_flops"]}
           """
    cheapest = qddc.json("explore", study(text), "--report", "study.html")
    assert cheapest["best"]["set"] == {"cic.accumulator_bits": 11}
    assert "may-overflow" in [warning["code"] for warning in cheapest["warnings"]]
    assert "may-overflow" in (tmp_path / "study.html").read_text()
    safe = qddc.json("explore", study(text + "require = {may_overflow = {max = 0}}"))
    assert (safe["best"]["set"], safe["warnings"]) == ({"cic.accumulator_bits": 12}, [])


def test_with_nothing_feasible_it_names_the_requirement_and_the_nearest_miss(qddc, study, tmp_path):
    name = study(STUDY.replace("min = 80", "min = 120"))
    result = qddc.json("explore", name, "--best", "best.toml", status=1)
    assert (result["best"], result["requirement_in_the_way"]) == (None, "alias_rejection_db")
    assert result["nearest_miss"]["set"]["cic.stages"] == 6
    assert "alias_rejection_db >= 120; the nearest miss is cic.stages = 6" in qddc("explore", name, status=1).stdout
    assert not (tmp_path / "best.toml").exists()
    qddc("explore", name, "--shard", "0/2")


@pytest.mark.parametrize("least_db, bits, stages, in_the_way", [(52, 26, 4, "output_bits"), (60, 27, 4, "output_bits"),
                                                                (55, 27, 3, "alias_rejection_db")])
def test_the_nearest_miss_fails_the_fewest_by_the_smallest_fraction(qddc, study, least_db, bits, stages, in_the_way):
    # N stages give 15 + 4 N bits and 17.1 N dB. N = 3 is nearest with 26 bits, but fails both.
    name = study(DESIGN + f"""[sweep]
        "cic.stages" = [2, 3, 4]
        [require]
        alias_rejection_db = {{min = {least_db}}}
        output_bits = {{max = {bits}}}
        [goal]
        minimize = "output_bits"
        """)
    result = qddc.json("explore", name, status=1)
    assert (result["nearest_miss"]["set"]["cic.stages"], result["requirement_in_the_way"]) == (stages, in_the_way)


def test_jobs_and_shards_give_the_same_file(qddc, study, tmp_path):
    qddc("explore", study(), "--jobs", 1, "--output", "one.csv")
    qddc("explore", "s.toml", "--jobs", 3, "--output", "three.csv")
    for k in range(4):
        qddc("explore", "s.toml", "--shard", f"{k}/4", "--output", f"{k}.csv")
    # As a spreadsheet on Windows would save it again.
    (tmp_path / "2.csv").write_bytes(b"\xef\xbb\xbf" + (tmp_path / "2.csv").read_bytes().replace(b"\n", b"\r\n"))
    qddc("explore", study(name="moved.toml"), "--merge", "3.csv", "1.csv", "0.csv", "2.csv", "--output", "merged.csv")
    assert len({(tmp_path / name).read_text() for name in ("one.csv", "three.csv", "merged.csv")}) == 1
    assert len(rows(tmp_path / "one.csv")) == 15 and not list(tmp_path.glob("*.progress"))

    def refusal(*files):
        return qddc.json("explore", "s.toml", "--merge", *files, status=2)["error"]

    assert "4 of 15 points are missing, the first being point 2" in refusal("0.csv", "1.csv", "3.csv")
    assert "point 1 is also at 1.csv:2" in refusal("1.csv", "one.csv")
    qddc("explore", "s.toml", "--set", "adc.bits=12", "--shard", "2/4", "--output", "other.csv")
    assert refusal("0.csv", "1.csv", "other.csv", "3.csv").startswith("other.csv:2: not a whole result of s.toml")
    assert refusal("moved.toml").startswith("moved.toml:1: not the header")


def started(qddc, *arguments):
    return subprocess.Popen([qddc.path, "explore", *arguments], cwd=qddc.folder, stdout=subprocess.DEVNULL)


def wait_until(condition):
    for _ in range(12000):
        if found := condition():
            return found
        time.sleep(0.005)
    pytest.fail("it never happened")


SLOW = DESIGN + '[sweep]\n"stimulus.samples" = %s\n[goal]\nmaximize = "samples_out"\n'


def test_a_killed_run_carries_on(qddc, study, tmp_path):
    name, progress = study(SLOW % [1600, 3200, 4800, 10 ** 8, 6400]), tmp_path / "r.csv.progress"
    (tmp_path / "r.csv").write_text("precious")
    run = started(qddc, name, "--jobs", "1", "--output", "r.csv")
    wait_until(lambda: progress.exists() and progress.read_text().count("\n") >= 4)
    run.kill()
    run.wait()
    assert (tmp_path / "r.csv").read_text() == "precious"
    progress.write_text("".join(progress.read_text().splitlines(True)[:4])[:-5])  # the last row was cut short
    assert qddc.json("explore", name, "--output", "r.csv")["resumed_points"] == 2
    assert [row["samples_out"] for row in rows(tmp_path / "r.csv")] == ["100", "200", "300", "6250000", "400"]
    assert not progress.exists()


def test_a_point_that_crashes_is_recorded_and_the_study_goes_on(qddc, study, tmp_path):
    run = started(qddc, study(SLOW % [10 ** 12, 1600]), "--jobs", "1", "--output", "r.csv")
    os.kill(int(wait_until(Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text)), signal.SIGKILL)
    assert run.wait() == 0
    assert [(row["reason"], row["pareto"]) for row in rows(tmp_path / "r.csv")] == [
        ("crashed: Killed", "false"), ("", "true")]


def test_ranges_units_and_pinned_keys(qddc, study):
    name = study(DESIGN + """[sweep]
        "clock.frequency" = {from = "300 MHz", to = "0.5 GHz", step = "100 MHz"}
        "sink.ready_probability" = {from = 0.1, to = 0.3, step = 0.1}
        [goal]
        minimize = ["cic.stage_bits[7]"]""")
    assert [tuple(p["set"].values()) for p in qddc.json("explore", name)["points"]] == list(
        itertools.product([300e6, 400e6, 500e6], [0.1, 0.2, 0.3]))
    pinned = qddc.json("explore", name, "--set", "clock.frequency=1GHz")
    assert (len(pinned["points"]), pinned["best"]["metrics"]) == (3, {"cic.stage_bits[7]": 31})


def test_a_key_inside_a_swept_table_applies_to_each_of_them(qddc, study):
    # The sine table has 2^table_bits entries of two 16-bit values.
    tables = 'mixer = [{shift = "-25 MHz"}, {shift = "-20 MHz"}]\n[goal]\nminimize = "cost.memory_bits"'

    def memory_bits(text, *options):
        points = qddc.json("explore", study(f"{DESIGN}[sweep]\n{text}"), *options)["points"]
        return [point["metrics"]["cost.memory_bits"] for point in points]

    assert memory_bits(f'"mixer.table_bits" = [8, 10]\n{tables}') == [32 << 8, 32 << 8, 32 << 10, 32 << 10]
    assert memory_bits(tables, "--set", "mixer.table_bits=9") == [32 << 9, 32 << 9]


@pytest.mark.parametrize("override, left", [
    ("fir=", "cic.output_bits"), ("fir.coefficients=[1,2,1]", "cic.output_bits"),
    ("cic.output_steps=[{shift=15,bits=16}]", "fir.taps")])
def test_keys_that_an_override_removes_leave_the_sweep(qddc, study, override, left):
    sweep = '[sweep]\n"fir.taps" = [5, 7]\n"cic.output_bits" = [14, 16]\n[goal]\nminimize = "cost.flip_flops"'
    points = qddc.json("explore", study(DESIGN + sweep), "--set", override)["points"]
    assert [(list(point["set"]), point["feasible"]) for point in points] == [([left], True)] * 2


def test_a_limit_that_is_met_exactly_is_met(qddc, study):
    # The latency is 4 cycles more than the CIC's, and the group delay is 10.5.
    text = '''adc = {sample_rate = 100e6, bits = 8}
              mixer = {}
              cic = {stages = 3, decimation = 8}
              stimulus = {samples = 100}
              sweep = {"cic.latency" = [2, 3, 4]}
              require = {"timing.total_delay_s" = {min = "175 ns", max = "175 ns"}}
           '''
    assert [point["feasible"] for point in qddc.json("explore", study(text))["points"]] == [False, True, False]


def test_text_is_never_a_formula_in_the_csv(qddc, study, tmp_path):
    sweep = '[sweep]\n"mixer.shift" = ["+fs/4", "=cmd(\\"a,b\\")", -1e6]\n[goal]\nminimize = "output_bits"'
    qddc("explore", study(DESIGN + sweep), "--output", "r.csv")
    assert [row["mixer.shift"] for row in rows(tmp_path / "r.csv")] == ["'+fs/4", '\'=cmd("a,b")', "-1000000.0"]


@pytest.mark.parametrize("old, new, words", [
    ('"cic.stages"', '"cic.stagse"', "did you mean cic.stages?"), ("[sweep]", "[swep]", "did you mean sweep?"),
    ('"spectrum.sinad_db" =', '"spectrum.sinad" =', 's.toml:12: require.spectrum.sinad: "spectrum.sinad" is no'),
    ("245.76 MHz", "245.76 MHx", "s.toml:2: adc.sample_rate"), (", bits = 14", "", "adc.bits: missing"),
    ("step = 4", "step = -4", "change the step"), ("to = 20", "to = 2e9", "more than 100000 values"),
    ("to = 20", "to = 2e5", "past 100000 points"), ("min = 80", "min = 80, max = 70", "swap them"),
    ('"1 us"', '"1 MHz"', "is not a time"), ("min = 80", 'min = "80 ns"', "with no unit"),
    ("[3, 4, 5, 6, 13]", "[]", "has 0 entries"), ("maximize", "maximise", "did you mean goal.maximize?")])
def test_a_bad_study_is_refused(qddc, study, old, new, words):
    assert words in qddc.json("explore", study(STUDY.replace(old, new)), status=2)["error"]


def test_the_study_is_never_overwritten(qddc, study, tmp_path):
    qddc("explore", study(), "--best", "./s.toml", status=2)
    qddc("explore", "s.toml", "--shard", "4/4", status=2)
    assert (tmp_path / "s.toml").read_text() == STUDY
