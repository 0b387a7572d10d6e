"""The reference RTL and the cycle model give the same samples in the same cycles, under random back-pressure."""
import re
import shutil
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).parent
BASE = "adc.sample_rate = 1e8\n"

# The percentage of cycles in which the sink is ready, whether samples must be lost, and the design.
CASES = {
    "textbook": (100, False, """
        adc.bits = 14
        mixer.shift = '-fs/4'
        cic = {stages = 4, decimation = 16}"""),
    "overloaded": (4, True, """
        adc.bits = 14
        mixer.shift = '-fs/4'
        cic = {stages = 4, decimation = 16, output_bits = 16, pruning = 'hogenauer', overflow = 'wrap'}"""),
    "dropping": (15, True, """
        adc.bits = 10
        mixer = {shift = '+fs/4', negation = 'wrap', start_phase = 3}
        cic = {stages = 3, decimation = 4, when_full = 'drop', output_bits = 9, rounding = 'half_even'}"""),
    "no latency": (30, True, """
        adc.bits = 8
        adc.complex = true
        mixer = {negation = 'saturate', latency = 0, fifo_depth = 2}
        cic = {stages = 2, decimation = 3, latency = 0, offset = 7, output_bits = 8, rounding = 'half_odd'}"""),
    "fifos of one": (50, True, """
        adc.bits = 12
        adc.fifo_depth = 1
        mixer = {shift = 'fs/2', negation = 'invert', fifo_depth = 1}
        cic = {stages = 2, decimation = 2, fifo_depth = 1, latency = 1, output_bits = 10, rounding = 'zero'}"""),
    "fast clock": (60, False, """
        adc.bits = 12
        adc.latency = 3
        adc.coding = 'offset_binary'
        adc.fifo_depth = 100
        clock.frequency = 2.7e8
        mixer = {latency = 4, initiation_interval = 2}
        cic.stages = 3
        cic.decimation = 5
        cic.initiation_interval = 2
        cic.gain_correction = true
        cic.output_bits = 14
        cic.rounding = 'half_up'"""),
    "slow blocks": (25, True, """
        adc.bits = 9
        mixer = {initiation_interval = 2, latency = 0, when_full = 'drop', fifo_depth = 3}
        cic = {stages = 2, decimation = 2, initiation_interval = 3, latency = 3, fifo_depth = 2}"""),
    "unsigned": (20, True, """
        adc.bits = 1
        adc.coding = 'unsigned'
        cic.stages = 3
        cic.decimation = 8
        cic.offset = -21
        cic.latency = 11
        cic.output_steps = [{shift = -1, bits = 10, signed = false}]"""),
    "rounded pruning": (20, True, """
        adc.bits = 16
        adc.complex = true
        mixer.sequence = [[1, 1], [0, -1], [-1, 1]]
        cic.stages = 3
        cic.decimation = 6
        cic.differential_delay = 2
        cic.latency = 4
        cic.pruning = [1, 3, 3, 6, 8, 8]
        cic.pruning_rounding = 'half_away'
        cic.output_bits = 18
        cic.rounding = 'half_zero'"""),
    "wide": (70, False, """
        adc.bits = 24
        cic.stages = 8
        cic.decimation = 11
        cic.differential_delay = 4
        cic.fifo_depth = 16
        cic.output_steps = [{shift = 30, bits = 37, rounding = 'half_down'},
                            {multiply = -77, shift = 9, bits = 34, overflow = 'wrap'}]"""),
    "no decimation": (80, True, """
        adc.bits = 6
        cic = {stages = 2, decimation = 1, differential_delay = 3, offset = 2, accumulator_bits = 'minimal'}"""),
    "mixer alone": (70, True, """
        adc.bits = 8
        adc.coding = 'unsigned'
        adc.complex = true
        mixer = {shift = '+fs/4', latency = 2}"""),
    "general mixer": (60, True, """
        adc.bits = 12
        mixer = {shift = '-23.7 MHz', start_phase = 1000, table_bits = 10}"""),
    "general mixer of I/Q": (40, True, """
        adc.bits = 8
        adc.complex = true
        mixer = {shift = '41 MHz', phase_bits = 40, table_bits = 5, amplitude_bits = 7, output_bits = 6, latency = 1}
        cic = {stages = 2, decimation = 2}"""),
    "compensator": (6, True, """
        adc.bits = 10
        mixer.shift = '-fs/4'
        cic = {stages = 3, decimation = 6, output_bits = 12}
        fir = {taps = 13, decimation = 2, multipliers = 3}"""),
    "one multiplier": (50, True, """
        adc.bits = 8
        adc.complex = true
        fir = {coefficients = [3, -128, 7, 127, -1], decimation = 3, multipliers = 1}"""),
    "fir with no latency": (50, True, """
        adc.bits = 8
        fir = {coefficients = [5, -9, 0, 2], latency = 0, output_bits = 9, rounding = 'half_even'}"""),
    "fir of unsigned samples": (20, True, """
        adc.bits = 4
        adc.coding = 'unsigned'
        cic = {stages = 1, decimation = 2, output_steps = [{bits = 5, signed = false}]}
        fir = {coefficients = [1, -2, 3, 4, 11], decimation = 2, latency = 4, initiation_interval = 2}"""),
}


def tool(folder, name, *arguments):
    if shutil.which(name) is None:
        pytest.skip(f"{name} is not installed")
    return subprocess.run([name, *map(str, arguments)], cwd=folder, capture_output=True, text=True)


def record(qddc, program, name):
    """Runs the model on the design's own vector set, repeated if it is short, and returns its counts."""
    ready_percent, _, design = CASES[name]
    (qddc.folder / "design.toml").write_text(BASE + design)
    qddc("vectors", "design.toml", "--output", "set")
    codes = (qddc.folder / "set/input.txt").read_text().splitlines(keepends=True)
    (qddc.folder / "codes.txt").write_text("".join(codes * (1 + 4000 // len(codes))))
    counts = program("rtl_case")("design.toml", "codes.txt", ready_percent).stdout
    return {word: int(count) for word, count in re.findall(r"(outputs|dropped|stalls) (\d+)", counts)}


def replay(folder, sources):
    _, codes, _, _, output = (folder / "trace.txt").read_text().split("\n", 1)[0].split()
    built = tool(folder, "iverilog", "-g2005", f"-Preplay_bench.IN_BITS={len(codes)}",
                 f"-Preplay_bench.OUT_BITS={len(output)}", "-s", "replay_bench", *sources.glob("*.v"), "ddc_top.v")
    assert (built.returncode, built.stderr) == (0, "")
    return tool(folder, "vvp", "a.out")


@pytest.mark.parametrize("name", CASES)
def test_rtl_and_model_agree_in_every_cycle(qddc, program, tmp_path, name):
    counts = record(qddc, program, name)
    assert counts["outputs"] > 50 and (counts["dropped"] > 0) == CASES[name][1]
    assert replay(tmp_path, HERE).stdout.startswith(f"outputs {counts['outputs']}\n")


@pytest.mark.parametrize("file, right, wrong", [
    ("ddc_fifo.v", "level != DEPTH;", "level != DEPTH || read;"),
    ("ddc_handshake.v", "out_ready || !out_valid", "out_ready"),
    ("ddc_round.v", "negative && (half", "(half"),
])
def test_a_fault_in_the_rtl_is_seen(qddc, program, tmp_path, file, right, wrong):
    record(qddc, program, "fifos of one")
    sources = shutil.copytree(HERE, tmp_path / "faulty")
    (sources / file).write_text((HERE / file).read_text().replace(right, wrong))
    result = replay(tmp_path, sources)
    assert result.returncode == 1 and "the model's" in result.stdout


@pytest.mark.parametrize("name", ["overloaded", "fast clock", "no latency", "one multiplier"])
def test_it_synthesises_without_latches_or_loops(program, tmp_path, name):
    (tmp_path / "design.toml").write_text(BASE + CASES[name][2])
    program("rtl_case")("design.toml")
    script = "hierarchy -check -top ddc_top; proc; flatten; opt; check -assert; select -assert-none t:$dlatch"
    result = tool(tmp_path, "yosys", "-q", "-p", script, *HERE.glob("ddc_*.v"), "ddc_top.v")
    assert (result.returncode, result.stdout + result.stderr) == (0, "")
