"""Prints the tables of the manual's performance page: benchmark.py BUILD_FOLDER [TABLE...]."""
import functools
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Optional, Union

import numpy as np

import multistage
from chains import AWKWARD, HEADLINE, VARIED, Chain
from measuring import (Race, Words, call, least_seconds, race_row, races_of, rival_row, rounded, row, running,
                       summary_rows, table)
from others import CONTENDERS, Array
from plain_chain import plain_chain

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parent.parent / "examples"
W1 = EXAMPLES / "receiver.toml"
SHORT, LONG = 1 << 22, 1 << 29  # samples for the slow contenders, and for the fast ones


def insist_on(name: str, output: Array, expected: Array, exact: bool = True) -> None:
    if output.shape != expected.shape or np.abs(output - expected).max() > (0 if exact else 1e-4 * 2 ** 28):
        sys.exit(f"{name} disagrees with qddc")


def output_of(command: Words) -> Array:
    call(*command)
    output: Array = np.fromfile("out.cs32", np.int32).astype(float).view(complex)
    os.remove("out.cs32")
    return output


def overrides(*keys: str) -> list[str]:
    return [word for key in keys for word in ("--set", key)]


class Benchmark:
    """Each method that TABLES names prints a table. All but `jobs` run on one core."""

    TABLES = ["chains", "cics", "others", "commands", "slow", "sources", "memory", "jobs"]

    def __init__(self, programs: Path) -> None:
        self.programs, self.qddc, self.racer = programs, programs / "qddc", programs / "qddc_benchmark"
        self.cores = os.sched_getaffinity(0)
        os.sched_setaffinity(0, {max(self.cores)})
        self.codes = np.random.default_rng(1).integers(-8192, 8192, SHORT, np.int16)
        self.codes.tofile("short.s16")
        self.chain_races: dict[str, Race] = {}
        for name, chain in HEADLINE.items():
            Path(f"{name}.toml").write_text(chain.toml())

    @functools.cached_property
    def long_file(self) -> str:
        with open("long.s16", "wb") as file:
            for _ in range(LONG // SHORT):
                self.codes.tofile(file)
        return "long.s16"

    @functools.cached_property
    def cic_races(self) -> dict[str, Race]:
        return races_of(self.racer, "kernels")

    def race_chain(self, name: str, chain: Chain) -> Race:
        if name not in self.chain_races:
            source, samples = plain_chain(chain)
            Path("plain.cpp").write_text(source)
            Path("chain.toml").write_text(chain.toml())
            call("g++", "-O3", "-march=x86-64-v3", "-shared", "-fPIC", "-fno-gnu-unique", "plain.cpp", "-o", "plain.so")
            self.chain_races |= races_of(self.racer, "chain", name, "chain.toml", "./plain.so", str(samples))
        return self.chain_races[name]

    def run(self, file: str, *keys: str, design: Union[str, Path] = W1, output: str = os.devnull,
            mode: str = "block") -> Words:
        return [self.qddc, "run", design, "--input", file, "--output", output, "--output-format", "cs32", "--mode",
                mode, "--jobs", "1", *overrides(*keys)]

    def verilated(self) -> Optional[Words]:
        if shutil.which("verilator") is None:
            return None
        call(self.qddc, "rtl", W1, "--output", "core")
        call("verilator", "--cc", "--exe", "--build", "-O3", "-Wno-fatal", "--x-assign", "fast", "--x-initial", "fast",
             "-MAKEFLAGS", "OPT_FAST=-O3", "core/ddc.v", HERE / "rtl_driver.cc")
        return ["obj_dir/Vddc", "short.s16", "out.cs32"]

    def chains(self) -> None:
        varied = {f"C{number}": chain for number, chain in enumerate(VARIED, 1)}
        for name, chain in (HEADLINE | varied | AWKWARD).items():
            self.race_chain(name, chain)
        for held in ["", "/AVX2"] if "W4/AVX2" in self.chain_races else [""]:
            table("chain, held to AVX2" if held else "chain", "qddc, MS/s", "plain chain, MS/s", "ratio")
            for name in HEADLINE:
                race_row(name, self.chain_races[name + held])
            summary_rows("varied chains", [self.chain_races[name + held] for name in varied])
            for name in AWKWARD:
                race_row(name, self.chain_races[name + held])

    def cics(self) -> None:
        for held in ["", "/AVX2"] if "W1/AVX2" in self.cic_races else [""]:
            table("design, held to AVX2" if held else "design", "qddc, GS/s", "plain loop, GS/s", "ratio")
            for name in ("W1", "W2", "W3"):
                race_row(name, self.cic_races[name + held], 1e9)
            summary_rows("varied designs", [self.cic_races[f"V{number}{held}"] for number in range(1, 31)], 1e9)

    def others(self) -> None:
        table("work and library", "MS/s", "qddc is faster by")
        expected = output_of(self.run("short.s16", output="out.cs32"))
        for name, (contender, exact) in CONTENDERS.items():
            output = contender(self.codes)
            if output is None:
                row(f"W1, {name}", "not installed", "")
                continue
            insist_on(name, output, expected, exact)
            (seconds,) = least_seconds(functools.partial(contender, self.codes))
            rival_row(f"W1, {name}", Race(self.cic_races["W1"].ours, SHORT / seconds))
        for work in ("W4", "W5"):
            chain = HEADLINE[work]
            for name, decimator in multistage.CONTENDERS.items():
                if not multistage.is_installed_and_right(name, decimator, chain):
                    row(f"{work}, {name}", "not installed", "")
                    continue
                (seconds,) = least_seconds(functools.partial(decimator, chain, np.tile(self.codes, 4)))
                rival_row(f"{work}, {name}", Race(self.race_chain(work, chain).ours, 4 * SHORT / seconds))

    def commands(self) -> None:
        expected = output_of(self.run("short.s16", output="out.cs32"))
        platform: Words = [self.programs / "qddc-platform", W1, "--output-format", "cs32", "--quantum", "1ms"]
        insist_on("qddc-platform", output_of([*platform, "--input", "short.s16", "--output", "out.cs32"]), expected)
        slow: dict[str, Optional[Words]] = {
            "W1, Verilator on the core from `qddc rtl`": self.verilated(),
            "W1, `qddc run --mode cycle`": self.run("short.s16", output="out.cs32", mode="cycle"),
            "W1, the textbook SystemC chain": [self.racer, "textbook", "short.s16", "out.cs32"]}
        table("work and rival", "`qddc run`, MS/s", "rival, MS/s", "ratio")
        block, by_dma = least_seconds(running(self.run(self.long_file)),
                                      running([*platform, "--input", self.long_file, "--output", os.devnull]))
        race_row("W1, `qddc-platform` by DMA at a 1 ms quantum", Race(LONG / block, LONG / by_dma))
        for name, command in slow.items():
            if command is None:
                row(name, "", "not installed", "")
                continue
            insist_on(name, output_of(command), expected)
            race_row(name, Race(LONG / block, SHORT / least_seconds(running(command))[0]))
        for work in ("W4", "W5", "W6"):
            (seconds,) = least_seconds(running(self.run(self.long_file, design=f"{work}.toml")))
            race_row(f"{work}, `qddc_process_i16`", Race(LONG / seconds, self.race_chain(work, HEADLINE[work]).ours))

    def slow(self) -> None:
        table("W1 with", "`qddc_process_i16`, MS/s", "kernel")
        for name, race in races_of(self.racer, "cliffs").items():
            row(name, rounded(race.ours / 1e6), race.note)
        cases = {
            "a sink that is ready in half the cycles, at random": ["sink.ready_probability=0.5"],
            "one that is ready in 30% of them": ["sink.ready_probability=0.3"],
            "one that is ready in 5%, so that samples are lost": ["sink.ready_probability=0.05"],
            "a 250 MHz clock": ["clock.frequency=250MHz"],
            "N = 5, R = 1021, a prime (65 bits)": ["cic.stages=5", "cic.decimation=1021", "cic.output_bits=32"],
            "N = 11, R = 101, a prime (89 bits)": ["cic.stages=11", "cic.decimation=101", "cic.output_bits=32"],
            "N = 6, R = 1000, pruned (75 bits)": ["cic.stages=6", "cic.decimation=1000", "cic.pruning=hogenauer",
                                                  "cic.output_bits=18"]}
        runs = [running(self.run(self.long_file, "analysis.bandwidth=", *keys)) for keys in cases.values()]
        plain, *others = least_seconds(running(self.run(self.long_file)), *runs, rounds=2)
        table("`qddc run` on W1 with", "time, against W1's")
        for name, seconds in zip(cases, others):
            row(name, f"{rounded(seconds / plain)}×")
        idle = overrides("adc.sample_rate=100", "clock.frequency=50MHz", "stimulus={samples=1048576}",
                         "stimulus.tones=[{frequency=25.1}]", "analysis.bandwidth=")
        (seconds,) = least_seconds(running([self.qddc, "run", W1, *idle]))
        print(f"\n2^20 samples at 100 S/s under a 50 MHz clock take {rounded(seconds)} s.")

    def sources(self) -> None:
        Path("codes.txt").write_text("".join(f"{code}\n" for code in self.codes))
        races = races_of(self.racer, "sources", "codes.txt")
        if int(races["text"].note) != self.codes.sum():
            sys.exit("the text reader disagrees with NumPy")
        table("source, and what it is set against", "MS/s", "the other, MS/s", "ratio")
        race_row("a tone with noise and jitter; `std::sin` and `std::normal_distribution`", races["tone"])
        race_row("QPSK at 64 samples a symbol; a tone", races["QPSK"])
        race_row("the same, both with noise and jitter", races["flawed QPSK"])
        race_row("QPSK at 8 samples a symbol; a tone", races["fast QPSK"])
        race_row("a tone through a second-order modulator; through a plain converter", races["modulator"])
        (seconds,) = least_seconds(lambda: np.loadtxt("codes.txt", np.int64), rounds=7)
        race_row("a file of decimal text; `numpy.loadtxt`", Race(races["text"].ours, SHORT / seconds))

    def memory(self) -> None:
        table("chain", "peak memory for 10^8 samples, MB", "for 10^10, MB")
        for work in ("W4", "W5", "W6"):
            row(work, *(f"{self.peak_memory_mb(f'{work}.toml', 10 ** power):.0f}" for power in (8, 10)))

    def peak_memory_mb(self, design: str, samples: int) -> float:
        """The file starts with noise, so that there is a spectrum to measure. The rest is a hole, and takes no room."""
        self.codes.tofile("sparse.s16")
        os.truncate("sparse.s16", 2 * samples)
        done = subprocess.run(["time", "-f", "%M", *self.run("sparse.s16", design=design)], capture_output=True,
                              text=True, check=True)
        return float(done.stderr.split()[-1]) / 1000

    def jobs(self) -> None:
        if len(self.cores) < 2:
            print("\n--jobs needs two cores.")
            return
        os.sched_setaffinity(0, self.cores)
        cases: dict[str, Words] = {
            "`examples/interleaved.toml`, 2^28 samples":
                [EXAMPLES / "interleaved.toml", *overrides(f"stimulus.samples={1 << 28}")],
            "the same with eight streams, 2^25 frames":
                [EXAMPLES / "interleaved.toml", *overrides(f"stimulus.samples={1 << 25}", "adc.streams=8")],
            "`examples/eight_channels.toml`, 2^28 samples":
                [EXAMPLES / "eight_channels.toml", *overrides(f"stimulus.samples={1 << 28}")]}
        table("`qddc run`", "one job, s", "two jobs, s", "speed-up")
        for name, words in cases.items():
            one, two = least_seconds(*(running([self.qddc, "run", *words, "--jobs", jobs]) for jobs in "12"),
                                     clock=time.perf_counter)
            row(name, rounded(one), rounded(two), f"{rounded(one / two)}×")
        os.sched_setaffinity(0, {max(self.cores)})


def main(build: str, *names: str) -> None:
    for name in set(names) - set(Benchmark.TABLES):
        sys.exit(f"there is no table {name}; use {', '.join(Benchmark.TABLES)}")
    programs = Path(build).resolve() / "bin"
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        benchmark = Benchmark(programs)
        for name in names or Benchmark.TABLES:
            getattr(benchmark, name)()


if __name__ == "__main__":
    main(*sys.argv[1:])
