"""Every figure of `describe`, worked out again from the taps, where the clock, the rates and the widths all differ."""
import functools
import re

import numpy as np
import pytest
from pytest import approx

FS = 96e6
TAPS = [-3, 9, 20, 7, -1]
# N = 3, R = 5, M = 2 and D = 2, behind an oscillator whose coarse phase misses the shift that was asked for.
DESIGN = f"""
adc = {{sample_rate = {FS}, bits = 10, latency = 2, fifo_depth = 7}}
mixer = {{shift = -20e6, phase_bits = 6, table_bits = 6, output_bits = 12, initiation_interval = 2, fifo_depth = 3}}
clock = {{lanes = 4, frequency = 50e6}}
analysis = {{bandwidth = 3e6}}
[cic]
stages = 3
decimation = 5
differential_delay = 2
offset = -4
pruning = [0, 1, 1, 2, 3, 3]
output_steps = [{{multiply = 3, shift = 6, rounding = "half_even", bits = 16, overflow = "wrap"}}]
[fir]
coefficients = {TAPS}
decimation = 2
multipliers = 4
fifo_depth = 9
output_steps = [{{shift = 4, bits = 19}}]
"""


def impulse_response(stages, length, decimation, taps):
    spread = np.kron(taps, np.eye(decimation)[0])
    return functools.reduce(np.convolve, [np.ones(length)] * stages, spread)


RESPONSE = impulse_response(3, 10, 5, TAPS)
DELAY = 4 + np.average(np.arange(len(RESPONSE)), weights=RESPONSE)
# Half of a real tone, two more bits from the mixer, three pruned, and the two output steps.
GAIN_DB = 20 * np.log10(2**9 / 2 * 4 * RESPONSE.sum() / 2**3 * 3 / 2**6 / 2**4 / 2**18)
# For each input, the FIR's 4 multipliers take 2 cycles over 3 products on I and 3 on Q.
LATENCIES = {"adc": 2, "mixer": 3, "cic": 6, "fir": 3}


def loss_db(frequencies):
    turns = np.outer(frequencies, np.arange(len(RESPONSE))) / FS
    return -20 * np.log10(abs(np.exp(2j * np.pi * turns) @ RESPONSE) / RESPONSE.sum() + 1e-30)


BAND = np.linspace(-1.5e6, 1.5e6, 1001)
LOSSES = {"droop_db": loss_db(BAND)[0], "passband_ripple_db": np.ptp(loss_db(BAND)),
          "alias_rejection_db": min(loss_db(BAND + k * FS / 10).min() for k in range(1, 10))}


@pytest.fixture
def design(tmp_path):
    def write(text=DESIGN):
        (tmp_path / "d.toml").write_text(text)
        return "d.toml"
    return write


def test_the_whole_chain(qddc, design):
    report = qddc.json("describe", design())
    cycles = sum(LATENCIES.values()) + 4
    exact = {"sample_rate_hz": FS, "clock_hz": 50e6, "lanes": 4, "output_rate_hz": FS / 10, "output_bits": 19,
             "output_complex": True, "bandwidth_hz": 3e6, "group_delay_samples": DELAY, "group_delay_s": DELAY / FS,
             "unloaded_latency_cycles": cycles, "unloaded_latency_s": cycles / 50e6}
    assert {key: report[key] for key in exact} == approx(exact, rel=1e-12, abs=0)
    assert {key: report[key] for key in [*LOSSES, "gain_db"]} == approx(LOSSES | {"gain_db": GAIN_DB}, abs=1e-3)


def test_each_block(qddc, design):
    report = qddc.json("describe", design())

    def block(name, bits, is_complex, rate_hz, interval, depth):
        return {"output_bits": bits, "complex": is_complex, "output_rate_hz": rate_hz, "latency": LATENCIES[name],
                "initiation_interval": interval, "fifo_depth": depth}

    expected = {}
    expected["adc"] = block("adc", 10, False, FS, 1, 7)
    expected["mixer"] = block("mixer", 12, True, FS, 2, 3) | {"shift_hz": -13 / 64 * FS}
    expected["cic"] = block("cic", 16, True, FS / 5, 1, 4) | {
        "growth_bits": 10, "accumulator_bits": 22, "stage_bits": [22, 21, 21, 20, 19, 19],
        "pruning": [0, 1, 1, 2, 3, 3], "offset": -4, "output_steps": [
            {"multiply": 3, "shift": 6, "rounding": "half_even", "bits": 16, "overflow": "wrap", "signed": True}]}
    expected["fir"] = block("fir", 19, True, FS / 10, 2, 9) | {
        "coefficients": TAPS, "sum_bits": 1 + (36 * 32768 + 4 * 32767).bit_length(), "multipliers": 4,
        "output_steps": [
            {"multiply": 1, "shift": 4, "rounding": "floor", "bits": 19, "overflow": "saturate", "signed": True}]}
    for name, figures in expected.items():
        assert {key: report[name][key] for key in figures} == figures


def test_the_text_gives_the_same_figures(qddc, design):
    text = re.sub(" +", " ", qddc("describe", design()).stdout)
    for line in [
            "adc 10 bits, twos_complement, 4 lanes -> 10 bits real at 96 MHz",
            "mixer shift -19.5 MHz, 64-entry table -> 12 bits I/Q at 96 MHz",
            "cic N = 3, R = 5, M = 2, 22-bit accumulator -> 16 bits I/Q at 19.2 MHz", "stage bits 22 21 21 20 19 19",
            "fir 5 taps, D = 2, 4 multipliers -> 19 bits I/Q at 9.6 MHz", f"gain {GAIN_DB:.2f} dB",
            "band 3 MHz wide: droop {:.2f} dB, ripple {:.2f} dB, alias rejection {:.2f} dB".format(*LOSSES.values()),
            f"group delay {DELAY:.10g} input samples, {DELAY / FS * 1e9:.4g} ns",
            "latency 18 cycles of 50 MHz, 360 ns"]:
        assert line in text
    cost = qddc.json("describe", "d.toml")["cost"]
    columns = ["flip_flops", "adder_bits", "multipliers", "memory_bits", "adders_in_series", "luts"]
    for label, row in (cost["blocks"] | {"in all": cost}).items():
        assert f" {label} {' '.join(str(row[column]) for column in columns)}\n" in text


def test_a_run_states_its_output_and_prints_its_timing(qddc, design):
    arguments = "run", design(), "--set", "stimulus.samples=4000", "--set", "sink.interval=4"
    report, text = qddc.json(*arguments), re.sub(" +", " ", qddc(*arguments).stdout)
    assert [report[key] for key in ("samples_in", "samples_out", "output_rate_hz", "output_bits", "output_complex")
            ] == [4000, 400, FS / 10, 19, True]
    timing = report["timing"]
    least, mean, most = (timing["latency_cycles"][key] for key in ("min", "mean", "max"))
    peaks = ", ".join(f"{name} {block['fifo_peak']}" for name, block in timing["blocks"].items())
    for line in ["samples 4000 in, 400 out", f"{least} to {most} cycles (mean {mean:.1f}), at most {most * 20} ns",
                 f"total delay {most * 20 + DELAY / FS * 1e9:.4g} ns", f"FIFO peaks {peaks}\n",
                 f"throughput {400 * 50 / timing['cycles']:.7g} MHz, over {timing['cycles']} cycles of 50 MHz"]:
        assert line in text


@pytest.mark.parametrize("coding, low", [("twos_complement", -128), ("offset_binary", -128), ("unsigned", 0)])
@pytest.mark.parametrize("signed", [True, False])
def test_gain_and_headroom_follow_the_coding_and_the_outputs_sign(qddc, design, coding, low, signed):
    report = qddc.json("describe", design(
        f"adc = {{sample_rate = 1e6, bits = 8, coding = '{coding}'}}\n"
        f"cic = {{stages = 2, decimation = 3, output_steps = [{{bits = 20, signed = {str(signed).lower()}}}]}}"))
    needed = (9 * (low + 255)).bit_length() + signed
    assert (report["headroom_bits"], report["output_complex"], report["bandwidth_hz"]) == (20 - needed, False, 1e6 / 12)
    assert report["gain_db"] == approx(20 * np.log10(9 * 2**7 / 2**19))


@pytest.mark.parametrize("step, table_bits, amplitude_bits", [(37, 2, 16), (36, 3, 16), (37, 8, 3), (32, 6, 4),
                                                              (64, 5, 2), (0, 4, 5)])
def test_the_gain_counts_what_a_coarse_oscillator_loses(qddc, design, step, table_bits, amplitude_bits):
    phase = np.arange(256) * step % 256
    angle = 2 * np.pi * (phase >> 8 - table_bits) / 2**table_bits
    factors = np.round((2**(amplitude_bits - 1) - 1) * np.exp(1j * angle))
    line = abs(np.mean(factors * np.exp(-2j * np.pi * phase / 256)))
    report = qddc.json("describe", design(
        "adc = {sample_rate = 256, bits = 10, complex = true}\n"
        f"mixer = {{shift = {step}, phase_bits = 8, table_bits = {table_bits}, amplitude_bits = {amplitude_bits}}}"))
    scale = 2**(10 - report["output_bits"]) / 2**(amplitude_bits - 1)
    assert report["gain_db"] == approx(20 * np.log10(line * scale), abs=1e-9)


def test_a_study_reads_every_kind_of_figure_by_its_path(qddc, design):
    expected = {"unloaded_latency_s": 360e-9, "mixer.shift_hz": -19.5e6, "cic.stage_bits[3]": 20, "output_complex": 1,
                "fir.output_steps[0].shift": 4, "samples_out": 400, "clipped_samples": 0, "timing.dropped_total": 0,
                "spectrum.band.bandwidth_hz": 3e6, "spectrum.tone_hz": 0.6e6}
    study = design(f"{DESIGN}[stimulus]\ntones = [{{frequency = 20.1e6, level_dbfs = -3}}]\n"
                   f"[sweep]\n'stimulus.samples' = [4000]\n[goal]\nminimize = 'lanes'\nshow = {list(expected)}")
    assert qddc.json("explore", study)["best"]["metrics"] == approx(expected | {"lanes": 4}, rel=1e-4, abs=0)
