"""The architect's page says what the program does."""
import re

import pytest


def test_the_design_and_the_tables_are_current(qddc, root):
    page, design = (root / "docs/architect.md").read_text(), root / "examples/blocker.toml"
    assert design.read_text().split("\n\n", 1)[1] in page
    rows = re.findall(r"^\| `(--set .*?)` \| ([\d.]+)%", page, re.MULTILINE)
    assert len(rows) == 11
    for options, percent in rows:
        assert qddc.json("run", design, *options.split())["evm"]["percent"] == pytest.approx(float(percent), rel=0.02)
