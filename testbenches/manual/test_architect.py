"""The architect's pages say what the program does."""
import re
import shlex

import pytest


@pytest.mark.parametrize("page", ["architect.md", "measurements.md"])
def test_the_commands_run(qddc, root, tmp_path, page):
    (tmp_path / "examples").symlink_to(root / "examples")
    commands = re.findall(r"^qddc (.*)", (root / "docs" / page).read_text(), re.MULTILINE)
    assert len(commands) >= 3
    for command in commands:
        assert qddc(*shlex.split(command)).stdout


def test_the_design_and_the_tables_are_current(qddc, root):
    page, design = (root / "docs/architect.md").read_text(), root / "examples/blocker.toml"
    assert design.read_text().split("\n\n", 1)[1] in page
    rows = re.findall(r"^\| `(--set .*?)` \| ([\d.]+)%", page, re.MULTILINE)
    assert len(rows) == 11
    for options, percent in rows:
        assert qddc.json("run", design, *options.split())["evm"]["percent"] == pytest.approx(float(percent), rel=0.02)
