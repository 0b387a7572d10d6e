"""A user's names and comments never become code in the files that other programs run or compile."""
import os
import subprocess

STUDY = """adc = {sample_rate = 1e6, bits = 8}
cic = {stages = 1, decimation = 2}
sweep.cic.stages = [2, 1]
goal.minimize = "output_bits"
"""
# It runs a job at once, and an array as two tasks.
SBATCH = """#!/bin/bash
until [[ $1 == *.sh ]]; do shift; done
[ "$1" = merge.sh ] || SLURM_ARRAY_TASK_ID=1 sh "$@" >/dev/null
SLURM_ARRAY_TASK_ID=0 sh "$@" >/dev/null && echo 7
"""


def test_names_reach_a_clusters_jobs_as_they_are(qddc, root, tmp_path):
    name = "a 'b' \"c\" $(touch ran) `touch ran`; *\n#SBATCH"
    (tmp_path / f"{name}.toml").write_text(STUDY)
    (tmp_path / "sbatch").write_text(SBATCH)
    (tmp_path / "sbatch").chmod(0o755)
    subprocess.run([root / "scripts/submit-slurm", f"{name}.toml", "--shards", "2", "--best", f"{name}.best"],
                   cwd=tmp_path, check=True,
                   env=os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}", "QDDC": str(qddc.path)})
    assert "stages = 1" in (tmp_path / f"{name}.best").read_text()
    assert len((tmp_path / f"{name}.csv").read_text().splitlines()) == 3
    assert not list(tmp_path.rglob("ran"))
    scripts = list(tmp_path.rglob("*.sh"))
    assert scripts and not any("touch" in script.read_text() for script in scripts)


def test_files_for_hdl_tools_hold_no_name_or_comment(qddc, tmp_path):
    name = "*\n`include MARK $end.toml"
    (tmp_path / name).write_text("# */ MARK\nadc = {sample_rate = 1e6, bits = 8}\nfir.coefficients = [1, 2]\n")
    qddc("vectors", name, "--output", "set")
    qddc("describe", name, "--coe", "set/fir.coe")
    qddc("run", name, "--set", "stimulus.samples=8", "--vcd", "set/run.vcd", "--output", "set/run.hex")
    assert [b"MARK" in path.read_bytes() for path in (tmp_path / "set").iterdir()] == [False] * 9
