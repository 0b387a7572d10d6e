#!/usr/bin/python3
"""An sbatch that runs each job as it is submitted, and logs it in the file that JOBS names.

As in Slurm, the last of a repeated option holds, and a job that is cancelled for its dependency has the status 0.
The array task that DYING_TASK names fails, and a job with the name that REFUSED_JOB gives is not accepted.
"""
import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

parser = argparse.ArgumentParser()
for names in ["-a --array", "-d --dependency", "-o --output", "-D --chdir", "--job-name", "--kill-on-invalid-dep"]:
    parser.add_argument(*names.split(), default="")
parser.add_argument("--parsable", action="store_true")
parser.add_argument("-W", "--wait", action="store_true")
parser.add_argument("script", nargs=argparse.REMAINDER)
job = parser.parse_args()
if job.job_name == os.environ.get("REFUSED_JOB"):
    sys.exit("sbatch: error: refused")

log = Path(os.environ["JOBS"])
earlier = [json.loads(line) for line in log.read_text().splitlines()]
number = len(earlier)
folder = Path(job.chdir).resolve()


def run(task: int) -> int:
    output = folder / job.output.replace("%j", str(number)).replace("%a", str(task))
    if not output.parent.is_dir() or (job.array and str(task) == os.environ.get("DYING_TASK")):
        return 1
    with output.open("w") as file:
        return subprocess.run(["sh", Path(job.script[0]).resolve(), *job.script[1:]], cwd=folder, stdout=file,
                              stderr=file, env=os.environ | {"SLURM_ARRAY_TASK_ID": str(task)}).returncode


may_start = all(earlier[int(other)]["succeeded"] for other in job.dependency.split(":")[1:])
first, last = map(int, (job.array or "0-0").partition("%")[0].split("-"))
status = max(map(run, range(first, last + 1))) if may_start else 0
with log.open("a") as jobs:
    print(json.dumps({"dependency": job.dependency, "succeeded": may_start and status == 0}), file=jobs)
print(number if job.parsable else f"Submitted batch job {number}")
sys.exit(status if job.wait else 0)
