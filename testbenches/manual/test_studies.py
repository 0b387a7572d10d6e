"""The manual's studies give the figures from which it draws its conclusions."""
import re

import pytest


@pytest.fixture
def page(root):
    return (root / "docs/studies.md").read_text()


@pytest.mark.parametrize("name, columns, best", [
    ("mixer_choice", ["cost.multipliers", "cost.memory_bits", "cost.flip_flops", "spectrum.band.sfdr_dbc"],
     [{"shift": "-fs/4"}]),
    ("alias_target", ["cic.stages", "cic.output_bits", "fir.taps", "cost.flip_flops"], [5, "hogenauer", 14, 21]),
    ("bursty_bus", ["adc.fifo_depth", "cic.fifo_depth", "cost.memory_bits", "cost.flip_flops",
                    "timing.latency_cycles.mean"], [2, 21]),
    ("gigasample_lanes", ["clock.lanes", "clock_mhz", "cost.adder_bits", "cost.flip_flops"], [8])])
def test_each_row_of_a_table_is_a_point_of_its_study(qddc, root, page, name, columns, best):
    result = qddc.json("explore", root / f"examples/studies/{name}.toml")
    assert list(result["best"]["set"].values()) == best
    figures = [{**p["set"], **p["metrics"], "clock_mhz": p["metrics"].get("clock_hz", 0) / 1e6}
               for p in result["points"]]
    points = [[round(point[column]) for column in columns] for point in figures]
    section = page.split(f"`{name}.toml`")[1].split("###")[0]
    rows = [list(map(int, re.findall(r"(?<=\| )\d+(?= \|)", line))) for line in section.splitlines() if "|" in line][2:]
    assert len(rows) >= 3
    assert [row for row in rows if row not in points] == []
