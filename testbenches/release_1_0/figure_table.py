"""Keeps the JSON of many commands as one table: a row for each case, and a column for each figure."""
import json
import math
from pathlib import Path
from typing import Any

Figures = dict[str, Any]

# These keys must stay, but their text is for people, or depends on the processor.
FREE_TEXT = ("detail", "kernel", "message", "notes", "reason")


def flatten(value: Any, path: str = "") -> Figures:
    """Names each figure by its path. A list of objects gives a list for each key, as in "spurs[].level_dbc"."""
    if path.rpartition(".")[2] in FREE_TEXT:
        return {path: "*"}
    if isinstance(value, dict):
        return {name: figure for key, child in value.items()
                for name, figure in flatten(child, f"{path}.{key}" if path else key).items()}
    if isinstance(value, list) and value and isinstance(value[0], dict):
        rows = [flatten(entry, path + "[]") for entry in value]
        return {name: [row.get(name) for row in rows] for row in rows for name in row}
    return {path: value}


def figures_of(report: dict[str, Any]) -> Figures:
    return flatten(report | {"warnings": sorted({warning["code"] for warning in report["warnings"]})})


def holds(name: str, pinned: Any, found: Any, within: float = 0) -> bool:
    """Whether a figure is still what it was. A report may have gained warnings."""
    if name == "warnings":
        return set(pinned) <= set(found)
    if isinstance(pinned, list):
        return isinstance(found, list) and len(found) == len(pinned) and all(
            holds(name, old, new, within) for old, new in zip(pinned, found))
    if isinstance(pinned, float) and type(found) in (int, float):
        return math.isclose(pinned, found, rel_tol=1e-9, abs_tol=max(within, 1e-9 if "_db" in name else 0))
    return type(found) is type(pinned) and bool(found == pinned)


def cell(value: Any) -> str:
    if isinstance(value, list):
        return "[" + ",".join(map(cell, value)) + "]"
    return json.dumps(float(f"{value:.11g}") if isinstance(value, float) else value)


def write_table(path: Path, cases: dict[str, Figures]) -> None:
    names = sorted({name for figures in cases.values() for name in figures})
    rows = [[case, *(cell(figures[name]) if name in figures else "" for name in names)]
            for case, figures in cases.items()]
    path.write_text("".join("\t".join(row).rstrip() + "\n" for row in [["case", *names], *rows]))


def read_table(path: Path) -> dict[str, Figures]:
    header, *rows = (line.split("\t") for line in path.read_text().splitlines())
    return {row[0]: {name: json.loads(text) for name, text in zip(header[1:], row[1:]) if text} for row in rows}
