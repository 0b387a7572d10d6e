"""Follows each page of the manual as its reader would, with a qddc that was installed and then moved."""
import functools
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]

# These build qddc, test it or need root. scripts/test-clean-root checks the building and the packages.
NOT_RUN = ("scripts/", "cmake ", "(cd build", "sudo ")
# What a page needs besides qddc, by a word in its commands.
NEEDS = {"--firmware": ["riscv64-unknown-elf-gcc"], "make ": ["make", "verilator", "iverilog", "ghdl"],
         "_bench.sh": ["iverilog", "verilator"]}


def commands_of(page):
    """An `sh` block must succeed line by line, a `python` block as a whole, and a `console` block word for word."""
    commands = []
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        if language == "sh":
            commands += [line for line in block.replace("\\\n", "").splitlines() if not line.startswith(NOT_RUN)]
        elif language == "python":
            commands.append(f"PYTHONPATH=$PREFIX/lib/qddc {shlex.quote(sys.executable)} -B -c {shlex.quote(block)}")
        elif language == "console":
            for command, printed in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
                commands.append(f"diff <(printf %s {shlex.quote(printed)}) <({command} 2>&1) >&2")
    return [command for command in commands if command and not command.startswith("#")]


@pytest.fixture(scope="module")
def follow(prefix, sanitized, tmp_path_factory):
    """Runs a page's commands in one shell, and gives the folder and what was printed."""
    @functools.cache
    def run(page):
        script = "".join(f"{{ {command}\n}} || {{ echo failed: {shlex.quote(command)} >&2; exit 1; }}\n"
                         for command in commands_of(page))
        missing = [tool for word, tools in NEEDS.items() if word in script for tool in tools if not shutil.which(tool)]
        if missing:
            pytest.skip(f"not installed: {' '.join(missing)}")
        if sanitized and "make " in script:
            pytest.skip("simulators need the sanitizers' runtime, which only test_bindings.py gives them")
        folder = tmp_path_factory.mktemp(page.stem)
        shutil.copytree(prefix / "share/qddc/examples", folder / "examples")
        variables = {"PATH": f"{prefix}/bin:{os.environ['PATH']}", "PREFIX": str(prefix)}
        done = subprocess.run(["bash", "-o", "pipefail", "-c", script], cwd=folder, env=os.environ | variables,
                              stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=600)
        if "without Unicorn" in done.stderr:
            pytest.skip("there is no Unicorn")
        assert done.returncode == 0, done.stderr
        return folder, done.stdout
    return run


@pytest.mark.parametrize("page", [page for page in PAGES if commands_of(page)], ids=lambda page: page.name)
def test_the_commands_run(follow, page):
    follow(page)


def test_each_firmware_prints_what_the_platforms_page_says(follow):
    _, printed = follow(ROOT / "docs/platform.md")
    assert printed.count("captured 65536 samples") == 3
    assert f"strongest tone: {61_900_000 - 245_760_000 // 4} Hz" in printed


def test_the_studies_leave_a_best_design_and_a_merged_table(follow, qddc):
    folder, _ = follow(ROOT / "docs/studies.md")
    assert qddc.json("describe", folder / "best.toml")["alias_rejection_db"] >= 80
    assert len((folder / "bus.csv").read_text().splitlines()) == 1 + 5 * 8


def test_fetchcontent_gives_the_library_without_the_tests(tmp_path):
    [block] = re.findall(r"^```cmake\n(.*?)^```", (ROOT / "docs/installing.md").read_text(), re.MULTILINE | re.DOTALL)
    shutil.copy(ROOT / "examples/own_sink/own_sink.cpp", tmp_path)
    (tmp_path / "CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.22)\nproject(mine CXX)\nadd_executable(my_model own_sink.cpp)\n{block}")
    subprocess.run(["cmake", "-S", ".", "-B", "build", "-G", "Ninja", f"-DFETCHCONTENT_SOURCE_DIR_QDDC={ROOT}"],
                   cwd=tmp_path, check=True)
    # Building the libraries a second time would take minutes, so only the user's file is compiled.
    subprocess.run(["ninja", "-C", "build", "CMakeFiles/my_model.dir/own_sink.cpp.o"], cwd=tmp_path, check=True)
    assert "testbenches" not in (tmp_path / "build/build.ninja").read_text()


def test_the_links_of_the_installed_manual_lead_somewhere(prefix):
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
        return ["", *(re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings)]

    pages = list((prefix / "share/doc/qddc").rglob("*.md"))
    assert len(pages) == len(PAGES)
    for page in pages:
        for path, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists() and (not anchor or anchor in anchors(target)), f"{page.name}: {path}#{anchor}"
