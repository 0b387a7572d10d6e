"""A few quick designs of those that scripts/check-cost compares with Yosys."""
import os
import shutil
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).parent

pytestmark = pytest.mark.skipif(shutil.which("yosys") is None, reason="yosys is not installed")


def check_cost(root, build, design):
    return subprocess.run([root / "scripts/check-cost", HERE / f"{design}.toml"], capture_output=True, text=True,
                          env={**os.environ, "QDDC_BUILD": str(build)})


@pytest.mark.parametrize("design", ["fitted/deep_fifo", "fitted/parallel_fir", "held_out/minimal"])
def test_flip_flops_and_luts_are_within_tolerance(root, build, design):
    done = check_cost(root, build, design)
    assert (done.returncode, done.stderr) == (0, "") and f"| {design} |" in done.stdout


def test_a_wrong_estimate_is_seen(root, build, tmp_path):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/rtl_case").symlink_to(build / "bin/rtl_case")
    mistaken = tmp_path / "bin/qddc"
    mistaken.write_text(f'#!/bin/sh\nexec "{build}/bin/qddc" "$@" --set adc.fifo_depth=6\n')
    mistaken.chmod(0o755)
    done = check_cost(root, tmp_path, "fitted/adc_alone")
    assert done.returncode == 1 and "flip_flops is -" in done.stderr and "luts is -" in done.stderr
