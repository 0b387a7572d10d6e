"""The manual's arithmetic and timing rule, written out a second time in Python, against the command."""
import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest

ROUNDINGS = ["floor", "zero", "half_up", "half_down", "half_away", "half_zero", "half_even", "half_odd"]


def rounded(value, shift, rule):
    exact = value / Fraction(2) ** shift
    below, above = math.floor(exact), math.ceil(exact)
    if rule in ("floor", "zero"):
        return below if rule == "floor" else math.trunc(exact)
    preference = {"half_up": lambda v: -v, "half_down": lambda v: v, "half_away": lambda v: -abs(v), "half_zero": abs,
                  "half_even": lambda v: v % 2, "half_odd": lambda v: 1 - v % 2}[rule]
    return min(below, above, key=lambda v: (abs(v - exact), preference(v)))


def fitted(value, bits, overflow="wrap", signed=True):
    low = -(1 << bits - 1) if signed else 0
    return (value - low) % (1 << bits) + low if overflow == "wrap" else max(low, min(value, low + (1 << bits) - 1))


def cic(values, stages, decimation, delay, width, pruning, rule, offset):
    values = ([0] * -min(offset, 0) + values)[:len(values)]
    offset = max(offset, 0)
    for j, (before, lost) in enumerate(zip([0] + pruning, pruning)):
        if j == stages:
            values = values[offset % decimation::decimation]
        values = [rounded(v, lost - before, rule) for v in values]
        sums = itertools.accumulate(values) if j < stages else (a - b for a, b in zip(values, [0] * delay + values))
        values = [fitted(v, width - lost) for v in sums]
    return values[offset // decimation:]


def run(qddc, folder, keys, codes, *options):
    (folder / "d.toml").write_text("adc.sample_rate = 1e6\n" + "".join(f"{k} = {v}\n" for k, v in keys.items()))
    (folder / "in.txt").write_text("".join(f"{code}\n" for code in codes))
    report = qddc.json("run", "d.toml", "--input", "in.txt", "--output", "out.txt", *options)
    return report, [tuple(map(int, line.split())) for line in (folder / "out.txt").read_text().splitlines()]


@pytest.mark.parametrize("seed", range(80))
def test_a_pruned_cic_of_any_width_and_its_output_steps(qddc, tmp_path, seed):
    pick = random.Random(seed)
    bits, stages, decimation, delay = pick.randint(2, 32), pick.randint(1, 12), pick.randint(1, 20), pick.randint(1, 3)
    width = pick.choice([28, 32, 33, 60, 62, 63, 64, 65, 126, 127, 128, 256])
    pruning = list(itertools.accumulate(pick.choice([0, 0, 1]) for _ in range(2 * stages)))
    rule, last_rule, offset = pick.choice(ROUNDINGS), pick.choice(ROUNDINGS), pick.randint(-30, 50)
    multiply, shift = pick.choice([1, -3, 2 ** 62 + 1]), pick.choice([-2, 0, 1, 2, 40, 70])
    out_bits, overflow, signed = pick.randint(8, 63), pick.choice(["wrap", "wrap", "saturate"]), pick.random() < 0.7
    codes = [pick.randrange(-(1 << bits - 1), 1 << bits - 1) for _ in range(300)]
    step = (f'[{{multiply = {multiply}, shift = {shift}, rounding = "{last_rule}", bits = {out_bits}, '
            f'overflow = "{overflow}", signed = {str(signed).lower()}}}]')
    keys = {"adc.bits": bits, "cic.stages": stages, "cic.decimation": decimation, "cic.differential_delay": delay,
            "cic.accumulator_bits": width, "cic.pruning": pruning, "cic.pruning_rounding": f'"{rule}"',
            "cic.offset": offset, "cic.output_steps": step}
    expected = [(fitted(rounded(v * multiply, shift, last_rule), out_bits, overflow, signed),)
                for v in cic(codes, stages, decimation, delay, width, pruning, rule, offset)]
    for mode in ("block", "cycle"):
        assert run(qddc, tmp_path, keys, codes, "--mode", mode)[1] == expected


@pytest.mark.parametrize("overflow", ["wrap", "saturate"])
@pytest.mark.parametrize("rule", ROUNDINGS)
def test_a_rounding_carry_out_of_the_top_bits_is_fitted(qddc, tmp_path, rule, overflow):
    codes = list(range(-128, 128))
    keys = {"adc.bits": 8, "cic.stages": 1, "cic.decimation": 1, "cic.output_bits": 5, "cic.rounding": repr(rule),
            "cic.overflow": repr(overflow)}
    assert run(qddc, tmp_path, keys, codes)[1] == [(fitted(rounded(code, 3, rule), 5, overflow),) for code in codes]


@pytest.mark.parametrize("shift_hz, phase_bits, table_bits, amplitude_bits", [(-251871, 32, 12, 16), (250e3, 8, 3, 5)])
def test_the_general_mixer_and_a_decimating_fir(qddc, tmp_path, shift_hz, phase_bits, table_bits, amplitude_bits):
    codes = random.Random(1).choices(range(-2048, 2048), k=500)
    step, peak = round(shift_hz / 1e6 * 2 ** phase_bits), 2 ** (amplitude_bits - 1) - 1
    angles = [2 * math.pi * ((n + 3) * step % 2 ** phase_bits >> phase_bits - table_bits) / 2 ** table_bits
              for n in range(len(codes))]
    mixed = [[fitted(rounded(code * round(peak * part(angle)), amplitude_bits - 1, "half_even"), 12, "saturate")
              for code, angle in zip(codes, angles)] for part in (math.cos, math.sin)]
    taps = [5, -7, 11, 2, 3]
    keys = {"adc.bits": 12, "mixer.shift": shift_hz, "mixer.phase_bits": phase_bits, "mixer.table_bits": table_bits,
            "mixer.amplitude_bits": amplitude_bits, "mixer.start_phase": 3, "fir.coefficients": taps,
            "fir.decimation": 3}
    assert run(qddc, tmp_path, keys, codes)[1] == list(zip(*(np.convolve(part, taps)[2:500:3] for part in mixed)))


def timing_by_the_rule(samples, lanes, ratio, blocks, ready):
    """Each block is a dict of its timing keys and `period`. A token is (trigger cycle, samples)."""
    taken = {int((first + lanes - 1) * ratio): min(lanes, samples - first) for first in range(0, samples, lanes)}
    for b in blocks:
        b.update(places=[None] * b["latency"], fifo=[], seen=0, rest=0, stall_cycles=0, dropped=0, fifo_peak=0)
    latencies, cycles = [], None
    for t in itertools.count():
        if t > max(taken) and not any(b["fifo"] or any(b["places"]) for b in blocks):
            return cycles, latencies
        levels = [len(b["fifo"]) for b in blocks]
        for k, b in enumerate(blocks):
            b["fifo_peak"] = max(b["fifo_peak"], levels[k])
            waiting = blocks[k - 1]["fifo"] if k else [(t, taken.get(t))]
            reads = b["rest"] == 0 and (levels[k - 1] > 0 if k else t in taken)
            count = (b["seen"] + waiting[0][1]) // b["period"] - b["seen"] // b["period"] if reads else 0
            leaving, *staying = b["places"] + [(waiting[0][0], count) if count else None]
            full = levels[k] == b["fifo_depth"]
            if leaving and full and b["when_full"] == "stall":
                b["stall_cycles"] += 1
                continue
            b["places"], b["rest"] = staying, b["initiation_interval"] - 1 if reads else max(b["rest"] - 1, 0)
            b["seen"] += waiting.pop(0)[1] if reads else 0
            if leaving and full:
                b["dropped"] += leaving[1]
            elif leaving:
                b["fifo"].append(leaving)
        if levels[-1] and ready(t):
            trigger, count = blocks[-1]["fifo"].pop(0)
            latencies, cycles = latencies + [t - trigger] * count, t + 1


@pytest.mark.parametrize("seed", range(80))
def test_the_timing_rule(qddc, tmp_path, seed):
    pick = random.Random(seed)
    lanes, clock_hz, interval = pick.choice([1, 1, 4, 5]), pick.choice([1000000, 1370000, 3000000]), pick.randint(1, 9)
    clock_hz, every, pause = clock_hz // lanes, pick.choice([37, 101]), pick.choice([0, 0, 25])
    keys = {"adc.bits": 8, "cic.stages": 2, "cic.decimation": pick.randint(1, 6), "fir.coefficients": [1, 1],
            "fir.decimation": pick.randint(1, 3), "clock.lanes": lanes, "clock.frequency": clock_hz,
            "sink.interval": interval, "sink.pause": f"{{every = {every}, cycles = {pause}}}"}
    blocks = {}
    for name in ("adc", "mixer", "cic", "fir"):
        own = {"latency": pick.randint(0, 3), "fifo_depth": pick.randint(1, 4)}
        if name != "adc":
            own.update(initiation_interval=pick.choice([1, 1, 3]), when_full=pick.choice(["stall", "stall", "drop"]))
        keys.update({f"{name}.{key}": repr(value) for key, value in own.items()})
        blocks[name] = {"initiation_interval": 1, "when_full": "drop", "period": keys.get(f"{name}.decimation", 1),
                        **own}
    cycles, latencies = timing_by_the_rule(1003, lanes, Fraction(clock_hz, 1000000), list(blocks.values()),
                                           lambda t: t % interval == 0 and t % every >= pause)
    report, outputs = run(qddc, tmp_path, keys, [0] * 1003)
    timing = report["timing"]
    assert (timing["cycles"], len(outputs)) == (cycles, len(latencies))
    assert timing["latency_cycles"] == {"min": min(latencies), "mean": pytest.approx(np.mean(latencies)),
                                        "max": max(latencies)}
    assert timing["blocks"] == {name: {key: block[key] for key in ("stall_cycles", "dropped", "fifo_peak")}
                                | {"saturated": 0, "wrapped": 0}
                                for name, block in blocks.items()}


@pytest.mark.parametrize("every, pause", [(1, 0), (2, 1), (7, 1), (7, 6), (64, 1), (64, 63), (65, 64), (200, 128)])
def test_the_sinks_shortest_and_longest_pauses(qddc, tmp_path, every, pause):
    adc = {"latency": 0, "fifo_depth": 4, "initiation_interval": 1, "when_full": "drop", "period": 1}
    cycles, latencies = timing_by_the_rule(500, 1, 1, [adc], lambda t: t % every >= pause)
    keys = {"adc.bits": 8, "sink.pause": f"{{every = {every}, cycles = {pause}}}"}
    timing = run(qddc, tmp_path, keys, [0] * 500)[0]["timing"]
    assert (timing["cycles"], timing["dropped_samples"]) == (cycles, adc["dropped"])
    assert timing["latency_cycles"]["mean"] == pytest.approx(np.mean(latencies))


@pytest.mark.parametrize("lanes, decimation, multipliers", [(1, 4, 1), (1, 4, 4), (1, 4, 99), (4, 4, 5), (5, 4, 1),
                                                            (5, 4, 7), (8, 3, 4), (8, 1, 47)])
def test_shared_multipliers_set_the_firs_latency(qddc, tmp_path, lanes, decimation, multipliers):
    keys = {"adc.bits": 8, "adc.complex": "true", "cic.stages": 1, "cic.decimation": decimation, "clock.lanes": lanes,
            "clock.frequency": 100e6, "fir.coefficients": [1, 2, 3, 2, 1], "fir.decimation": 2,
            "fir.multipliers": multipliers}
    products = math.ceil(5 / 2) * 2 * math.ceil(lanes / decimation)
    latency = math.ceil(products / multipliers) + 1
    timing = run(qddc, tmp_path, keys, ["0 0"] * 80)[0]["timing"]
    assert set(timing["latency_cycles"].values()) == {1 + (2 + 1) + (latency + 1)}


@pytest.mark.parametrize("lanes, clock_hz", [(1, 3e6), (4, 250e3)])
def test_delay_and_throughput_count_cycles_of_the_clock_and_samples_of_the_adc(qddc, tmp_path, lanes, clock_hz):
    keys = {"adc.bits": 8, "cic.stages": 3, "cic.decimation": 32, "clock.lanes": lanes, "clock.frequency": clock_hz,
            "sink.interval": 5}
    timing = run(qddc, tmp_path, keys, [0] * 320)[0]["timing"]
    latency = timing["latency_cycles"]
    assert latency["max"] == latency["min"] + 4
    assert timing["total_delay_s"] == pytest.approx(latency["max"] / clock_hz + 3 * 31 / 2 / 1e6)
    assert timing["throughput_hz"] == pytest.approx(10 / (timing["cycles"] / clock_hz))


@pytest.mark.parametrize("mixes", [False, True])
@pytest.mark.parametrize("when_full, dropper", [("stall", "adc"), ("drop", "cic")])
def test_only_the_adcs_drops_are_dropped_samples_and_slip_a_mixer(qddc, tmp_path, mixes, when_full, dropper):
    keys = {"adc.bits": 8, "cic.stages": 1, "cic.decimation": 1, "cic.when_full": repr(when_full), "sink.interval": 3}
    report, outputs = run(qddc, tmp_path, keys | ({"mixer.shift": '"-fs/4"'} if mixes else {}), [0] * 300)
    lost, timing = 300 - len(outputs), report["timing"]
    assert (timing["dropped_samples"], timing["dropped_total"]) == (lost if dropper == "adc" else 0, lost)
    [message] = [warning["message"] for warning in report["warnings"] if warning["code"] == "dropped-samples"]
    assert f"({dropper} {lost})" in message
    assert ("slips the mixer's phase" in message) == (mixes and dropper == "adc")


@pytest.mark.parametrize("offset, fir_decimation, needed", [(7, 1, 8), (2, 3, 19), (20, 1, 21), (-5, 2, 9)])
def test_a_run_without_output_says_how_many_samples_would_give_one(qddc, tmp_path, offset, fir_decimation, needed):
    keys = {"adc.bits": 8, "cic.stages": 1, "cic.decimation": 8, "cic.offset": offset, "fir.coefficients": [1],
            "fir.decimation": fir_decimation}
    assert len(run(qddc, tmp_path, keys, [0] * needed)[1]) == 1
    warnings = {each["code"]: each["message"] for each in run(qddc, tmp_path, keys, [0] * (needed - 1))[0]["warnings"]}
    assert f"the first needs {needed} " in warnings["no-output"]
