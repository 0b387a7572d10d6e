#!/usr/bin/python3
"""Records all that test_release_1_0.py compares with, from an installed qddc: record.py PREFIX/bin/qddc."""
import argparse
import shutil
import subprocess
import tempfile
from pathlib import Path

from cases import FIRMWARE, HERE, PROGRAMS, RECORDED, STORED_FILES, Bench
from figure_table import write_table

WRITING_COMMANDS = [
    "qddc vectors small.toml --output set",
    "qddc match --input set/input.txt --actual set/output.txt --set adc.bits=8 --output matched.toml",
    "qddc run small.toml --set stimulus.samples=6000 --output baseband.sigmf-meta",
    "qddc explore study.toml --best best.toml",
    "qddc explore study.toml --shard 0/2 --output 0.csv",
    "qddc explore study.toml --shard 1/2 --output 1.csv",
    "qddc explore study.toml --set cic.stages=4 --set adc.bits=12 --output with_set.csv",
]


def record_files(prefix: Path, folder: Path) -> None:
    files = RECORDED / "files"
    shutil.rmtree(RECORDED, ignore_errors=True)
    files.mkdir(parents=True)
    bench = Bench(prefix / "bin", folder)
    for command in WRITING_COMMANDS:
        bench.output_of(command)
    # A sweep that is killed leaves a mark, and the rows that it has finished.
    rows = (folder / "0.csv").read_text().partition("\n")[2]
    (folder / "killed.csv.progress").write_text("qddc explore: finished points\n" + rows)
    for firmware in (prefix / "share/qddc/firmware").glob("*.elf"):
        subprocess.run(["riscv64-unknown-elf-strip", firmware, "-o", folder / firmware.name], check=True)
    inputs = [path.name for path in (HERE / "inputs").iterdir()]
    shutil.copytree(folder, files, dirs_exist_ok=True, ignore=shutil.ignore_patterns(*inputs))


def record_figures(prefix: Path, folder: Path) -> None:
    bench = Bench(prefix / "bin", folder)
    write_table(RECORDED / "describe.tsv", bench.for_each_design("describe"))
    write_table(RECORDED / "run.tsv", bench.for_each_design("run --output samples.txt"))
    write_table(RECORDED / "stored_files.tsv", bench.table(STORED_FILES))
    write_table(RECORDED / "firmware.tsv", bench.table(FIRMWARE))


def record_programs(prefix: Path, folder: Path) -> None:
    subprocess.run(["cmake", "-S", HERE / "programs", "-B", folder, f"-DCMAKE_PREFIX_PATH={prefix}"], check=True)
    subprocess.run(["cmake", "--build", folder], check=True)
    bench = Bench(folder, folder)
    for name in PROGRAMS:
        (RECORDED / f"{name}.txt").write_text(bench.output_of(f"release_1_0_{name}"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("qddc", type=Path, help="the installed program, with its headers and firmware around it")
    prefix = parser.parse_args().qddc.resolve().parent.parent
    if not (prefix / "include/qddc/design.h").exists():
        parser.error(f"{prefix} holds no installed qddc; make one with cmake --install BUILD --prefix PREFIX")
    for record in (record_files, record_figures, record_programs):
        with tempfile.TemporaryDirectory() as folder:
            record(prefix, Path(folder))


if __name__ == "__main__":
    main()
