"""The architect's page says what the program does."""
import re
import shlex

import pytest


def test_the_design_and_the_tables_are_current(qddc, root):
    page, design = (root / "docs/architect.md").read_text(), root / "examples/blocker.toml"
    assert design.read_text().split("\n\n", 1)[1] in page
    rows = re.findall(r"^\| `(--set .*?)` \| ([\d.]+)%", page, re.MULTILINE)
    assert len(rows) == 11
    for options, percent in rows:
        assert qddc.json("run", design, *options.split())["evm"]["percent"] == pytest.approx(float(percent), rel=0.02)


def test_three_commands_lead_from_the_gsm_mask_to_a_checked_design(qddc, root, tmp_path):
    page = (root / "docs/architect.md").read_text()
    assert (root / "examples/gsm.toml").read_text().split("\n\n", 1)[1] in page
    (tmp_path / "examples").symlink_to(root / "examples")
    commands = re.search(r"```sh\n(.*?)```", page, re.DOTALL)[1].splitlines()
    _, described, run = (qddc.json(*shlex.split(command)[1:]) for command in commands)
    assert described["multiplies_per_output"] <= int(re.search(r"at most (\d+)\smultiplies", page)[1])
    assert described["mask_margin_db"] >= 0 and described["warnings"] == run["warnings"] == []
    assert run["spectrum"]["level_dbfs"] == pytest.approx(-7, abs=0.5)
    spur = run["spectrum"]["spurs"][0]
    assert spur["frequency_hz"] == pytest.approx(100e3, abs=50) and spur["level_dbc"] < -18
