"""What is asked of release 1.0 when recording, and of today's qddc when testing."""
import hashlib
import json
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

from figure_table import Figures, figures_of

HERE = Path(__file__).resolve().parent
RECORDED = HERE / "recorded"
PROGRAMS = ["design_fields", "chains", "modules", "peripheral", "golden"]

# Commands that open files which release 1.0 wrote.
STORED_FILES = {
    "set-as-text": "qddc compare set/design.toml --input set/input.txt --actual set/output.txt",
    "set-as-hex": "qddc compare set/design.toml --input set/input.hex --actual set/output.hex",
    "set-run": "qddc run set/design.toml --input set/input.hex --output samples.txt",
    "best-design": "qddc run best.toml --output samples.txt",
    "matched-design": "qddc run matched.toml --input set/input.txt --output samples.txt",
    "recording": "qddc measure baseband.sigmf-meta --bits 10 --bandwidth 1MHz",
    "shards": "qddc explore study.toml --merge 0.csv 1.csv",
    "shard-with-set": "qddc explore study.toml --set cic.stages=4 --set adc.bits=12 --merge with_set.csv",
    "killed-sweep": "qddc explore study.toml --output killed.csv",
}

# Firmware that was built with the driver of release 1.0.
FIRMWARE = {
    "capture": "qddc-platform small.toml --firmware capture.elf --output samples.txt",
    "capture-oscillator": "qddc-platform every_table.toml --firmware capture.elf --output samples.txt",
    "find-tone": "qddc-platform small.toml --firmware find_tone.elf --quantum 100us",
}


def designs() -> dict[str, str]:
    """The text of each design in designs.txt, by its name."""
    parts = re.split(r"^## (\S+)\n", (HERE / "designs.txt").read_text(), flags=re.M)
    return dict(zip(parts[1::2], parts[2::2]))


class Bench:
    """A scratch folder that holds the inputs and the stored files, and the programs to run in it."""

    def __init__(self, binaries: Path, folder: Path) -> None:
        self.binaries = binaries
        self.folder = folder
        for source in (HERE / "inputs", RECORDED / "files"):
            shutil.copytree(source, folder, dirs_exist_ok=True)

    def output_of(self, command: str) -> str:
        program, *arguments = shlex.split(command)
        done = subprocess.run([self.binaries / program, *arguments], cwd=self.folder, capture_output=True, text=True,
                              env=os.environ | {"SC_COPYRIGHT_MESSAGE": "DISABLE"}, timeout=600)
        if done.returncode != 0:
            raise RuntimeError(f"{command}: exit status {done.returncode}\n{done.stdout}{done.stderr}")
        return done.stdout

    def figures(self, command: str) -> Figures:
        """The command's JSON, and a digest of the samples that it wrote."""
        samples = self.folder / "samples.txt"
        samples.unlink(missing_ok=True)
        figures = figures_of(json.loads(self.output_of(command + " --json")))
        if samples.exists():
            figures["sample_digest"] = hashlib.sha256(samples.read_bytes()).hexdigest()[:16]
        return figures

    def table(self, commands: dict[str, str]) -> dict[str, Figures]:
        return {case: self.figures(command) for case, command in commands.items()}

    def for_each_design(self, command: str) -> dict[str, Figures]:
        for name, text in designs().items():
            (self.folder / f"{name}.toml").write_text(text)
        return self.table({name: f"qddc {command} {name}.toml" for name in designs()})
