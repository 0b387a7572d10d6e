"""scripts/submit-slurm, against a stand-in for Slurm. scripts/test-slurm tries it on a real one."""
import json
import os
import subprocess
from pathlib import Path

import pytest

STUDY = """adc = {sample_rate = 1e6, bits = 8}
           cic = {decimation = 4}
           sweep = {"cic.stages" = [1, 2, 3, 4, 5]}
           require = {output_bits = {max = 16}}"""


@pytest.fixture
def submit(qddc, root, tmp_path):
    """The cluster allows arrays of 20, and has run the jobs 0, which succeeded, and 1, which failed."""
    (tmp_path / "s.toml").write_text(STUDY)
    (tmp_path / "jobs").write_text('{"succeeded": true}\n{"succeeded": false}\n')
    programs = tmp_path / "bin"
    programs.mkdir()
    (programs / "sbatch").symlink_to(Path(__file__).with_name("fake_sbatch.py"))
    for name, command in [("scontrol", "echo 'MaxArraySize   = 20'"), ("scancel", f'echo $1 >"{tmp_path}/cancelled"')]:
        (programs / name).write_text(f"#!/bin/sh\n{command}\n")
        (programs / name).chmod(0o755)

    def run(*options, status=0, **variables):
        variables |= {"PATH": f"{programs}:{os.environ['PATH']}", "QDDC": qddc.path, "JOBS": tmp_path / "jobs"}
        done = subprocess.run([root / "scripts/submit-slurm", "s.toml", "--shards", "3", *options], cwd=tmp_path,
                              env=os.environ | variables, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done.stderr
    return run


def submitted(folder):
    return [json.loads(line) for line in (folder / "jobs").read_text().splitlines()[2:]]


@pytest.mark.parametrize("options, logs", [
    ("", 0), ("--array=0-2%1", 0), ("-D logs", 4), ("--output logs/%j-%a.log", 4), ("--out=logs/%j-%a.log", 4),
    ("-Wologs/%j-%a.log", 4)])
def test_the_results_are_those_of_a_local_run(submit, qddc, tmp_path, options, logs):
    (tmp_path / "logs").mkdir()
    submit("--wait", "--", *options.split())
    qddc("explore", "s.toml", "--output", "local.csv")
    assert (tmp_path / "s.csv").read_text() == (tmp_path / "local.csv").read_text()
    assert len(list((tmp_path / "logs").iterdir())) == logs


@pytest.mark.parametrize("options", ["--dependency afterok:0", "--dep=afterok:0", "-dafterok:0"])
def test_the_shards_wait_for_the_users_job_and_the_merge_for_the_shards(submit, tmp_path, options):
    submit("--wait", "--", *options.split())
    assert [job["dependency"] for job in submitted(tmp_path)] == ["afterok:0", "afterok:2"]


@pytest.mark.parametrize("options, variables", [
    ("--wait", {"DYING_TASK": "1"}), ("-- -W", {"DYING_TASK": "0"}), ("--wait -- -d afterok:1", {})])
def test_waiting_fails_without_results_though_older_ones_are_there(submit, options, variables):
    submit("--wait")
    assert "the merge did not run" in submit(*options.split(), status=2, **variables)


def test_waiting_gives_the_status_of_a_study_with_nothing_feasible(submit, tmp_path):
    submit("--wait", "--set", "adc.bits=16", status=1)
    assert len((tmp_path / "s.csv").read_text().splitlines()) == 6


@pytest.mark.parametrize("options", [[], ["--wait"]])
def test_shards_that_no_merge_can_follow_are_cancelled(submit, tmp_path, options):
    submit(*options, status=2, REFUSED_JOB="qddc-merge")
    assert (tmp_path / "cancelled").read_text() == "2\n"


@pytest.mark.parametrize("options, words", [
    ("-- --array 0-1", "--array"), ("-- -a0,2", "-a "), ("-- --arr=1-3", "--array"), ("-- --wrap true", "--wrap"),
    ("-- --test-only", "--test-only"), ("-- -o nowhere/%j.log", "no folder"), ("--shards 21", "MaxArraySize")])
def test_what_would_lose_shards_is_refused_before_anything_is_submitted(submit, tmp_path, options, words):
    assert words in submit(*options.split(), status=2)
    assert submitted(tmp_path) == [] and not (tmp_path / "s.csv.shards").exists()
