"""Prints the tables of the manual's performance page: benchmark.py BUILD_FOLDER. Everything runs on one core."""
import math
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Callable, Optional, Union

import numpy as np

from others import CONTENDERS, Array

HERE = Path(__file__).resolve().parent
W1 = HERE.parent.parent / "examples/receiver.toml"
SHORT, LONG = 1 << 22, 1 << 29  # samples for the slow contenders, and for the fast ones
Words = list[Union[str, Path]]
Races = dict[str, tuple[float, float, str]]  # our speed, the baseline's, and a note


def cpu_seconds(work: Callable[[], object], rounds: int = 3) -> float:
    """The least processor time, user and system, of this process and its children."""
    def used() -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return children.ru_utime + children.ru_stime + time.process_time()

    best = math.inf
    for _ in range(rounds):
        start = used()
        work()
        best = min(best, used() - start)
    return best


def call(*words: Union[str, Path]) -> str:
    done = subprocess.run(words, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"{words[0]} failed:\n{done.stderr}")
    return done.stdout


def speed(samples: int, command: Words) -> float:
    return samples / cpu_seconds(lambda: call(*command))


def speeds_in_turn(samples: int, *commands: Words) -> list[float]:
    """For a close race, in which a busy spell of the machine must meet every contender."""
    rounds = [[cpu_seconds(lambda: call(*command), 1) for command in commands] for _ in range(7)]
    return [samples / min(seconds) for seconds in zip(*rounds)]


def table(title: str, *columns: str) -> None:
    print(f"\n| {title} | {' | '.join(columns)} |\n|---|{'---|' * len(columns)}", flush=True)


def row(name: str, ours: float, against: str, theirs: float, last: str = "") -> None:
    cells = [name, f"{ours / 1e6:,.1f}", against, f"{theirs / 1e6:,.1f}", f"{ours / theirs:.3g}×", last]
    print(f"| {' | '.join(cells)} |", flush=True)


def insist_on(name: str, output: Array, expected: Array, exact: bool = True) -> None:
    if output.shape != expected.shape or np.abs(output - expected).max() > (0 if exact else 1e-4 * 2 ** 28):
        sys.exit(f"{name} disagrees with qddc")


def read_output() -> Array:
    output: Array = np.fromfile("out.cs32", np.int32).astype(float).view(complex)
    os.remove("out.cs32")
    return output


def verilated(programs: Path) -> Optional[Words]:
    if shutil.which("verilator") is None:
        return None
    call(programs / "qddc", "rtl", W1, "--output", "core")
    call("verilator", "--cc", "--exe", "--build", "-O3", "-Wno-fatal", "--x-assign", "fast", "--x-initial", "fast",
         "-MAKEFLAGS", "OPT_FAST=-O3", "core/ddc.v", HERE / "rtl_driver.cc")
    return ["obj_dir/Vddc", "short.s16", "out.cs32"]


def peak_memory_mb(qddc: Path, samples: int) -> tuple[float, float]:
    """Of `qddc run` on a pipe, with its processor time."""
    zeros = subprocess.Popen(["head", "-c", str(2 * samples), "/dev/zero"], stdout=subprocess.PIPE)
    done = subprocess.run(["time", "-f", "%M %U %S", qddc, "run", W1, "--input", "-", "--input-format", "s16"],
                          stdin=zeros.stdout, capture_output=True, text=True, check=True)
    zeros.wait()
    kilobytes, user_s, system_s = map(float, done.stderr.split()[-3:])
    return kilobytes / 1000, user_s + system_s


def kernel_rows(races: Races, suffix: str = "") -> None:
    for name, target in (("W1", "12×"), ("W2", "6×"), ("W3", "2×")):
        ours, theirs, _ = races[name + suffix]
        row(f"`qddc_process_i16`, {name}", ours, "the plain loop", theirs, target)
    varied = [races[f"V{number}{suffix}"][:2] for number in range(1, 31)]
    ours, theirs = (math.prod(speeds) ** (1 / 30) for speeds in zip(*varied))
    row("30 varied designs, geometric mean", ours, "the plain loop", theirs, "4×")
    ours, theirs = min(varied, key=lambda race: race[0] / race[1])
    row("the worst of them", ours, "the plain loop", theirs, "1×")


def main(programs: Path) -> None:
    qddc, racer = programs / "qddc", programs / "qddc_benchmark"
    codes = np.random.default_rng(1).integers(-8192, 8192, SHORT, np.int16)
    codes.tofile("short.s16")
    Path("codes.txt").write_text("".join(f"{code}\n" for code in codes))
    with open("long.s16", "wb") as file:
        for _ in range(LONG // SHORT):
            codes.tofile(file)

    def run(file: str, *keys: str, output: str = os.devnull, mode: str = "block") -> Words:
        return [qddc, "run", W1, "--input", file, "--output", output, "--output-format", "cs32", "--mode", mode,
                *(part for key in keys for part in ("--set", key))]

    call(*run("short.s16", output="out.cs32"))
    expected = read_output()
    textbook_run: Words = [racer, "textbook", "short.s16", "out.cs32"]
    rtl_run = verilated(programs)
    platform_run: Words = [programs / "qddc-platform", W1, "--input", "short.s16", "--output", "out.cs32"]
    cycle_run = run("short.s16", output="out.cs32", mode="cycle")
    for command in filter(None, [textbook_run, rtl_run, cycle_run, platform_run]):
        call(*command)
        insist_on(str(command[0]), read_output(), expected)
    races = {name: (float(ours), float(theirs), note) for name, ours, theirs, note in
             (line.split("\t") for line in call(racer, "races", "codes.txt").splitlines() if "\t" in line)}
    if int(races["text"][2]) != codes.sum():
        sys.exit("the text reader disagrees with NumPy")

    table("path", "MS/s", "against", "MS/s", "ratio", "target")
    kernel_rows(races)
    textbook, cycle = speeds_in_turn(SHORT, textbook_run, run("short.s16", mode="cycle"))
    block = speed(LONG, run("long.s16"))
    row("`qddc run`, W1 from a raw file", block, "the textbook chain", textbook, "300×")
    if rtl_run:
        row("the same", block, "Verilator", speed(SHORT, rtl_run), "20×")
    row("the same", block, "`cycle` mode", cycle, "20×")
    for key in ("sink.interval=20", "sink.pause={every=4096,cycles=400}"):
        row(f"with `{key}`", speed(LONG, run("long.s16", key)), "the textbook chain", textbook, "150×")
    platform: Words = [programs / "qddc-platform", W1, "--input", "long.s16", "--quantum", "1ms",
                       "--output", os.devnull, "--output-format", "cs32"]
    row("`qddc-platform`, by DMA at a 1 ms quantum", speed(LONG, platform), "`qddc run`", block, "0.5×")
    row("`cycle` mode", cycle, "the textbook chain", textbook, "1×")
    row("a tone with noise and jitter", races["tone"][0], "`std::sin`, `std::normal_distribution`",
        races["tone"][1], "8×")
    row("reading decimal text", races["text"][0], "`numpy.loadtxt`",
        SHORT / cpu_seconds(lambda: np.loadtxt("codes.txt", np.int64), 15), "3×")

    if "W1/AVX2" in races:
        table("path, held to AVX2", "MS/s", "against", "MS/s", "ratio", "target")
        kernel_rows(races, "/AVX2")

    table("W1 by others", "MS/s", "against", "MS/s", "ratio", "")
    for name, (contender, exact) in CONTENDERS.items():
        output = contender(codes)
        if output is None:
            print(f"| {name} | not installed |")
            continue
        insist_on(name, output, expected, exact)
        row(name, SHORT / cpu_seconds(lambda: contender(codes)), "`qddc_process_i16`", races["W1"][0])
    row("reading main memory", races["memory"][0], "`qddc_process_i16`", races["W1"][0])

    table("W1 with", "MS/s", "against", "MS/s", "ratio", "kernel")
    for name, (ours, theirs, note) in races.items():
        if " " in name:
            row(name, ours, "W1's plain loop", theirs, note)
    for keys in (["clock.lanes=4"], ["clock.frequency=250MHz"], ["sink.ready_probability=0.5"]):
        row(f"`qddc run`, `{keys[0]}`", speed(LONG, run("long.s16", *keys)), "`qddc run`", block)
    row("`qddc run`, overloaded by `sink.ready_probability=0.05`",
        speed(SHORT, run("short.s16", "sink.ready_probability=0.05")), "`qddc run`", block)

    table("samples through a pipe", "peak memory, MB", "processor time, s")
    for power in (9, 10):
        print("| 10^{} | {:.0f} | {:.1f} |".format(power, *peak_memory_mb(qddc, 10 ** power)), flush=True)
    varied = [races[f"V{number}"] for number in range(1, 31)]
    print("\nEach varied design:", ", ".join(f"{ours / theirs:.1f}×" for ours, theirs, _ in varied))


if __name__ == "__main__":
    built = Path(sys.argv[1]).resolve() / "bin"
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        main(built)
