"""Designs chains for random specifications, or for given files, and confirms each by simulation."""
import argparse
import json
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from confirm import Chain

QDDC = Path(os.environ.get("QDDC_BUILD", Path(__file__).resolve().parents[2] / "build")) / "bin/qddc"
RATIOS = [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 13, 16, 20, 25, 32, 40, 49, 60, 64, 97, 100, 128, 160, 250, 384, 625, 1024]


def random_specification(seed: int) -> str:
    draw = random.Random(seed)
    ratio, rises = draw.choice(RATIOS), draw.random() < 0.3
    low_hz = draw.choice([48e3, 1e6, 7.68e6])
    edge_hz = round(low_hz * draw.uniform(0.05, 0.45))
    last_hz = low_hz - edge_hz if ratio > 1 else low_hz / 2
    from_hz = round(edge_hz + (last_hz - edge_hz) * draw.choice([1 if ratio > 1 else 0.7, draw.uniform(0.15, 0.9)]))
    rejection_db = draw.randrange(40, 115, 5)
    mask = f"{{from = {from_hz}, rejection_db = {rejection_db}}}"
    if draw.random() < 0.4:
        mask = f"{{from = {from_hz}, rejection_db = {rejection_db - 25}}}, " \
               f"{{from = {round(from_hz * draw.uniform(1.2, 4))}, rejection_db = {rejection_db}}}"
    shift = draw.choice(["", '"-fs/4"', round(-0.173 * low_hz * ratio)]) if ratio > 3 else ""
    is_complex = (rises and shift != "") or draw.random() < 0.2
    return (f"[adc]\nsample_rate = {low_hz * (1 if rises else ratio)}\nbits = {draw.choice([12, 14, 16])}\n"
            f"complex = {str(is_complex).lower()}\n" + (f"[mixer]\nshift = {shift}\n" if shift else "") +
            f"[analysis]\nbandwidth = {2 * edge_hz}\nmask = [{mask}]\n"
            f"[target]\n{'interpolation' if rises else 'decimation'} = {ratio}\n"
            f"ripple_db = {draw.choice([0.01, 0.05, 0.1, 0.5, 1])}\noutput_bits = {draw.choice([12, 16, 18, 24])}\n"
            f"max_cic_stages = {draw.choice([6, 6, 6, 5, 4])}\nsnr_loss_db = {draw.choice([0.5, 0.5, 0.1, 3])}\n")


def try_specification(path: Path, folder: Path) -> bool:
    """Prints a line, and returns whether nothing was wrong. A specification that cannot be met is no fault."""
    design = folder / "design.toml"
    started, cpu_before = time.monotonic(), resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    done = subprocess.run([QDDC, "design", path, "--output", design, "--json"], capture_output=True, text=True)
    cpu_seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - cpu_before
    print(f"{path.stem}: {time.monotonic() - started:.1f} s, {cpu_seconds:.1f} s of CPU; ", end="")
    if done.returncode != 0:
        print(json.loads(done.stdout)["explanation"] if done.returncode == 1 else done.stdout + done.stderr, flush=True)
        return done.returncode == 1
    result, chain = json.loads(done.stdout), Chain(QDDC, design)
    found = chain.findings()
    faults = chain.faults(found)
    print(f"{result['multiplies_per_output']:g} multiplies: {result['best']['filters']}; tones give ripple "
          f"{found.tones_ripple_db:.4f} dB, margin {found.tone_margin_db:.2f} dB; SNR loss {found.snr_loss_db:.2f} dB "
          f"({result['snr_loss_db']:.2f} foreseen)" + "".join(f"; WRONG {fault}" for fault in faults), flush=True)
    return not faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", help="a specification's file, or the seed of a random one")
    sound = True
    with tempfile.TemporaryDirectory() as name:
        for case in parser.parse_args().cases:
            path = Path(name, f"seed-{case}.toml") if case.isdigit() else Path(case)
            if case.isdigit():
                path.write_text(random_specification(int(case)))
            sound &= try_specification(path, Path(name))
    return 0 if sound else 1


if __name__ == "__main__":
    sys.exit(main())
