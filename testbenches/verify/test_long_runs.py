"""Ten times the samples take `compare` and `match` hardly more memory, and every one of them is still checked."""
import json
import subprocess
import sys

import numpy as np
import pytest

DESIGN = {"adc.bits": 16, "mixer.shift": "+fs/4", "cic.stages": 3, "cic.decimation": 10}
# A child starts with its parent's peak, so the parent must be small.
MEASURE = ("import os, sys; child = os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ); "
           "print(os.wait4(child, 0)[2].ru_maxrss, file=sys.stderr)")


def report_and_megabytes(bench, *arguments):
    done = subprocess.run([sys.executable, "-c", MEASURE, bench.qddc.path, *arguments, "--json"], cwd=bench.folder,
                          capture_output=True, text=True, check=True)
    return json.loads(done.stdout), int(done.stderr) / 1024


@pytest.fixture(autouse=True)
def unsanitized(sanitized):
    if sanitized:
        pytest.skip("the sanitizers keep memory that was freed")


@pytest.mark.parametrize("command", [["compare", "design.toml"],
                                     ["match", "--set", "adc.bits=16", "--output", "found.toml"]], ids=lambda c: c[0])
def test_one_late_wrong_output_is_found_in_constant_memory(bench, command):
    bench.save_design(DESIGN)
    megabytes = []
    for samples in 10**6, 10**7:
        codes = np.random.default_rng(5).integers(-32768, 32768, samples, dtype=np.int16)
        actual = bench.outputs(DESIGN, codes)
        actual[-3, 1] += 1
        codes.tofile(bench.folder / "in.s16")
        actual.tofile(bench.folder / "out.cs64")
        report, peak = report_and_megabytes(bench, *command, "--input", "in.s16", "--actual", "out.cs64")
        megabytes.append(peak)
        assert not report["match"]
        if command[0] == "compare":
            assert (report["mismatches"], report["first_mismatch"]["index"]) == (1, len(actual) - 3)
        else:
            assert report["closest"]["equal"] == len(actual) - 1
            assert report["notes"][-1].endswith(f"first differs at output {len(actual) - 3}")
    assert megabytes[1] < megabytes[0] + 32


def test_a_waveform_is_read_in_constant_memory(bench):
    header = "$var wire 1 ! clk $end $var wire 1 v valid $end $var wire 8 x x $end $enddefinitions $end 1v\n"
    cycles = "".join(f"#@{n:03}0\n0!\nb{n % 256:b} x\n#@{n:03}5\n1!\n" for n in range(1000))
    megabytes = []
    for thousands in 200, 2000:
        with open(bench.folder / "w.vcd", "w") as file:
            file.write(header)
            file.writelines(cycles.replace("@", str(k + 1)) for k in range(thousands))
        report, peak = report_and_megabytes(bench, "compare", bench.save_design({"adc.bits": 8}), "--waves", "w.vcd",
                                            "--clock", "clk", "--input", "x@valid", "--actual", "x@valid")
        assert (report["match"], report["compared"]) == (True, 1000 * thousands)
        megabytes.append(peak)
    (bench.folder / "w.vcd").unlink()
    assert megabytes[1] < megabytes[0] + 8
