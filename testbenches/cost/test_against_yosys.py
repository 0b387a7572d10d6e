"""A few quick designs of those that scripts/check-cost compares with Yosys."""
import os
import shutil
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).parent

pytestmark = pytest.mark.skipif(shutil.which("yosys") is None, reason="yosys is not installed")


def check_cost(root, build, design, *options):
    return subprocess.run([root / "scripts/check-cost", HERE / f"{design}.toml", *options], capture_output=True,
                          text=True, env={**os.environ, "QDDC_BUILD": str(build)})


def test_the_estimates_for_both_families_are_within_tolerance(root, build):
    done = check_cost(root, build, "fitted/oscillator")
    assert (done.returncode, done.stderr) == (0, "") and "| fitted/oscillator |" in done.stdout


def test_a_wrong_estimate_is_seen(root, build, tmp_path):
    mistaken = tmp_path / "bin/qddc"
    mistaken.parent.mkdir()
    mistaken.write_text(f'#!/bin/sh\n[ "$1" = rtl ] || set -- "$@" --set adc.fifo_depth=12\n'
                        f'exec "{build}/bin/qddc" "$@"\n')
    mistaken.chmod(0o755)
    done = check_cost(root, tmp_path, "fitted/deep_fifo", "--family", "ice40")
    assert done.returncode == 1 and ": flip_flops is " in done.stderr and ": luts is " in done.stderr
