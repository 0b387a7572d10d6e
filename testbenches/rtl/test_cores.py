"""A core equals the cycle model, the published cores, and the timing that `qddc run` reports."""
import os
import subprocess

import pytest

# Offers a count as the ADC would at 0.4 tokens a cycle, to a sink that is ready in every 23rd cycle.
OWN_BENCH = """
module own;
    reg clk = 0, rst = 1;
    integer t = 0, k = 0, lost = 0, last = 0;
    wire offers = k < 400 && t == (2 * k + 1) * 5 / 4, ready = t % 23 == 0;
    wire takes, gives;
    wire [15:0] early = 2 * k, late = 2 * k + 1;
    wire [63:0] out;
    ddc core (.clk(clk), .rst(rst), .s_axis_tdata({late, early}), .s_axis_tvalid(offers), .s_axis_tready(takes),
              .m_axis_tdata(out[47:0]), .m_axis_tkeep(), .m_axis_tvalid(gives), .m_axis_tready(ready));
    always @(posedge clk) if (!rst) begin
        if (gives && ready) $display("%0d %0d", $signed(out[23:0]), $signed(out[47:24]));
        if (gives && ready) last <= t;
        t <= t + 1;
        k <= k + offers;
        lost <= lost + 2 * (offers && !takes);
    end
    initial begin
        #1 clk = 1;
        #1 {clk, rst} = 0;
        repeat (4000) #1 clk = !clk;
        $display("%0d %0d", lost, last + 1);
    end
endmodule
"""


@pytest.fixture
def check_rtl(root, build, tool):
    for program in ("iverilog", "verilator"):
        tool(program, "-V")
    return lambda *arguments: subprocess.run([root / "scripts/check-rtl", *arguments], capture_output=True, text=True,
                                             env={**os.environ, "QDDC_BUILD": str(build)})


def test_random_designs_equal_the_cycle_model_and_pass_lint(check_rtl):
    done = check_rtl("--count", "10")
    assert done.returncode == 0 and "10 of 10 cores equal the model" in done.stdout, done.stdout + done.stderr


def test_corners_that_random_designs_miss_do_so_too(check_rtl, root):
    corners = sorted((root / "testbenches/rtl/corners").iterdir())
    done = check_rtl(*corners)
    assert done.returncode == 0 and f"{len(corners)} of {len(corners)} cores" in done.stdout, done.stdout + done.stderr


@pytest.mark.parametrize("case", ["fir_psi_tdm", "interp_uhd_cic", "nco_bedrock_lo_lut", "scale_uhd_round_sd"])
def test_a_published_core_gives_the_same_bits_as_ours(check_rtl, data, case):
    done = check_rtl(data / "chains" / case)
    assert done.returncode == 0 and "1 of 1 cores" in done.stdout, done.stdout + done.stderr


def test_a_case_with_another_output_fails(check_rtl, tmp_path):
    (tmp_path / "design.toml").write_text("adc = {sample_rate = 1e6, bits = 8}\nfir.coefficients = [3, -1]")
    (tmp_path / "input.txt").write_text("1\n-2\n5\n")
    for last, status in ((17, 0), (18, 1)):
        (tmp_path / "output.txt").write_text(f"3\n-7\n{last}\n")
        assert check_rtl(tmp_path).returncode == status


def test_an_overloaded_core_loses_the_samples_that_run_loses(qddc, tool, tmp_path):
    (tmp_path / "d.toml").write_text("""
        adc = {sample_rate = 8e6, bits = 12}
        mixer.shift = '-fs/4'
        cic = {stages = 3, decimation = 6}
        clock = {frequency = 10e6, lanes = 2}
        sink.interval = 23""")
    (tmp_path / "count.txt").write_text("".join(f"{code}\n" for code in range(800)))
    (tmp_path / "own.v").write_text(OWN_BENCH)
    timing = qddc.json("run", "d.toml", "--input", "count.txt", "--mode", "cycle", "--output", "out.txt")["timing"]
    qddc("rtl", "d.toml", "--input", "count.txt", "--output", "core")
    assert tool("iverilog", "own.v", "core/ddc.v").stderr == ""
    *outputs, figures = tool("vvp", "a.out").stdout.splitlines()
    assert outputs == (tmp_path / "out.txt").read_text().splitlines()
    assert figures == f"{timing['dropped_samples']} {timing['cycles']}" and timing["dropped_samples"] > 100
