"""Running programs, timing them, and printing tables in Markdown."""
import math
import resource
import subprocess
import sys
import time
from pathlib import Path
from statistics import geometric_mean
from typing import Callable, NamedTuple, Union

Words = list[Union[str, Path]]


class Race(NamedTuple):
    """Speeds in samples a second."""
    ours: float
    theirs: float
    note: str = ""

    def ratio(self) -> float:
        return self.ours / self.theirs


def call(*words: Union[str, Path]) -> str:
    done = subprocess.run(words, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"{words[0]} failed:\n{done.stderr}")
    return done.stdout


def races_of(*words: Union[str, Path]) -> dict[str, Race]:
    """What the program qddc_benchmark prints."""
    lines = (line.split("\t") for line in call(*words).splitlines() if "\t" in line)
    return {name: Race(float(ours), float(theirs), note) for name, ours, theirs, note in lines}


def processor_seconds() -> float:
    """User and system time, of this process and its children."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return children.ru_utime + children.ru_stime + time.process_time()


def least_seconds(*works: Callable[[], object], rounds: int = 3,
                  clock: Callable[[], float] = processor_seconds) -> list[float]:
    """They take turns, so that a busy spell of the machine meets them all."""
    best = [math.inf] * len(works)
    for _ in range(rounds):
        for k, work in enumerate(works):
            start = clock()
            work()
            best[k] = min(best[k], clock() - start)
    return best


def running(command: Words) -> Callable[[], object]:
    return lambda: call(*command)


def rounded(value: float) -> str:
    """To two digits, which is as far as the figures repeat."""
    return f"{float(f'{value:.2g}'):,.{max(1 - math.floor(math.log10(value)), 0)}f}"


def table(*columns: str) -> None:
    print(f"\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def race_row(name: str, race: Race, unit: float = 1e6) -> None:
    row(name, rounded(race.ours / unit), rounded(race.theirs / unit), f"{rounded(race.ratio())}×")


def rival_row(name: str, race: Race) -> None:
    row(name, rounded(race.theirs / 1e6), f"{rounded(race.ratio())}×")


def summary_rows(name: str, races: list[Race], unit: float = 1e6) -> None:
    mean = Race(geometric_mean(race.ours for race in races), geometric_mean(race.theirs for race in races))
    race_row(f"{len(races)} {name}, geometric mean", mean, unit)
    race_row("the worst of them", min(races, key=Race.ratio), unit)
