"""The examples of each binding, run from an installed qddc that has been moved."""
import shutil
import subprocess
import sys

import pytest

SIMULATORS = {"dpi": "verilator", "vpi": "iverilog", "vhdl": "ghdl", "python": "make", "cocotb": "cocotb-config",
              "icarus-waves": "iverilog", "verilator-waves": "verilator", "ghdl-waves": "ghdl"}


@pytest.fixture(scope="module")
def library(prefix):
    return next(prefix.rglob("libqddc_golden.so"))


@pytest.fixture
def example(prefix, tmp_path):
    return shutil.copytree(prefix / "share/qddc/examples/verification", tmp_path / "example")


@pytest.fixture
def make(example, library, loader_environment, sanitized):
    def run(target):
        if shutil.which(SIMULATORS[target]) is None:
            pytest.skip(f"{SIMULATORS[target]} is not installed")
        cache = {"OBJCACHE": "ccache"} if shutil.which("ccache") else {}
        # Verilator's program links the sanitizers' runtime, and so cannot have it preloaded too.
        linked = {"LD_PRELOAD": "", "LDFLAGS": "-fsanitize=address,undefined"} if sanitized and target == "dpi" else {}
        done = subprocess.run(["make", "-s", f"QDDC_LIB={library.parent}", f"PYTHON={sys.executable}", target],
                              cwd=example, capture_output=True, text=True, env=loader_environment | cache | linked)
        return done.returncode, done.stdout + done.stderr
    return run


def standard_headers():
    """The folder of IEEE's own svdpi.h and vpi_user.h, which come with Verilator."""
    return subprocess.check_output(["verilator", "--getenv", "VERILATOR_ROOT"], text=True).strip() + "/include/vltstd"


def edit(file, right, wrong):
    assert right in file.read_text()
    file.write_text(file.read_text().replace(right, wrong))


@pytest.mark.parametrize("target, file", [("dpi", "ddc.v"), ("vpi", "ddc.v"), ("vhdl", "ddc.vhd"),
                                          ("python", "python_bench.py"), ("cocotb", "ddc.v")])
def test_the_example_passes_until_its_rounding_is_wrong(make, example, target, file):
    status, log = make(target)
    assert status == 0 and "PASS" in log, log
    edit(example / file, *(("+ 0.5", "+ 0.375") if target == "python" else ("+ 4;", "+ 3;")))
    status, log = make(target)
    assert status != 0 and "expected" in log and "PASS:" not in log and "PASS\n" not in log, log


@pytest.mark.parametrize("target, file", [("icarus-waves", "ddc.v"), ("verilator-waves", "ddc.v"),
                                          ("ghdl-waves", "ddc.vhd")])
def test_a_slip_in_the_example_is_found_from_its_waveform_alone(make, example, target, file):
    status, log = make(target)
    # The output is registered at the edge that takes every eighth code, and the trigger is the code before that one.
    assert status == 0 and "match: all 3" in log and "latency: 2 to " in log, log
    edit(example / file, "+ 4;", "+ 3;")
    status, log = make(target)
    assert status != 0 and log.count("--set") == 1 and "--set cic.rounding=half_down" in log, log


@pytest.mark.skipif(not shutil.which("iverilog"), reason="iverilog is not installed")
def test_the_example_compiles_the_vpi_module_that_an_install_lacks(example, library, loader_environment, prefix,
                                                                   tmp_path):
    copy = shutil.copytree(prefix, tmp_path / "prefix", symlinks=True, ignore=shutil.ignore_patterns("qddc.vpi", "*.a"))
    command = ["make", f"QDDC_LIB={copy / library.parent.relative_to(prefix)}", "vpi"]
    assert "PASS" in subprocess.check_output(command, cwd=example, text=True, env=loader_environment)


@pytest.mark.parametrize("target", ["vpi", "vhdl"])
def test_a_bad_design_ends_the_simulation_with_its_message(make, example, target):
    edit(example / "ddc.toml", "stages", "stagez")
    status, log = make(target)
    assert status != 0 and "did you mean cic.stages" in log and "PASS" not in log


@pytest.mark.parametrize("calls, words", [
    ("$qddc_push(model, 12'hx00);", "X or Z"),
    ("$qddc_push(model, 2048);", "does not fit"),
    *((f"$qddc_push(model, {value});", "is a real")
      for value in ["level", "1.5", "level * 2", "levels[1]", "$realtime"]),
    ("$qddc_pop(model, level);", "is a real"),
    ("$qddc_open(model, level);", "is a real"),
    ("$qddc_push(model, levels);", "pass one value"),
    ("$qddc_push(model, vpi_bench);", "pass one value"),
    ("$qddc_push(model);", "number of arguments"),
    ("$qddc_pending(model, 5);", "needs a variable"),
    ("$qddc_close(model); $qddc_reset(model);", "no open model"),
    # An unsigned bus of the ADC's width is -1 here; R = 4 triggers on samples 2, 6 and 10.
    ("$qddc_set_decimation(model, 4, 1); repeat (11) $qddc_push(model, 12'hfff); $qddc_pending(model, count);"
     "$qddc_tap(model, 0, 0, tap); $qddc_reset(model); $qddc_pop(model, i); $fatal(1, \"%0d %0d %b\", count, tap, i);",
     "3 1 xx"),
])
def test_the_other_vpi_tasks_and_their_misuse(make, example, calls, words):
    (example / "vpi_bench.v").write_text(f"""module vpi_bench; integer model, count, tap; reg [1:0] i;
        real level = 1, levels[0:1];
        initial begin $qddc_open(model, "ddc.toml", 1); {calls} end endmodule""")
    status, log = make("vpi")
    assert status != 0 and words in log, log


def test_the_other_vhdl_calls(make, example):
    (example / "vhdl_bench.vhd").write_text("""
        library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use work.qddc_pkg.all;
        entity vhdl_bench is end;
        architecture bench of vhdl_bench is begin process
            variable model : qddc_model;
            variable triggered : boolean;
        begin
            model := qddc_open("ddc.toml", tapped => true);
            qddc_push(model, x"123", triggered);
            qddc_reset(model);
            qddc_set_decimation(model, 4, reset => true);
            for n in 0 to 2 loop qddc_push(model, x"800", triggered); end loop;
            report to_string(triggered) & " " & to_string(to_integer(qddc_tap(model, 2)))
                & " " & to_string(to_integer(qddc_output(model, 1)));
            qddc_push(model, x"X00", triggered);
            wait;
        end process; end;""")
    status, log = make("vhdl")
    # I is -2048, 0, 2048 and Q is 0, 2048, 0; the taps are 3, 2, 1, and the output is shifted by 3.
    assert status != 0 and "true -4096 512" in log and "X, Z or U" in log, log


# Two streams, 5 and -7, each doubled in rate by the taps 1 and 3. Each bench shows the four outputs and a tap.
INTERPOLATING_BENCHES = {
    "dpi": ("dpi_bench.sv", """module dpi_bench; import qddc_pkg::*; qddc_scoreboard board; bit [255:0] tap;
        initial begin
            board = new("ddc.toml", 1); board.push(5); board.push(-7); board.block_tap("fir", 0, 2, tap);
            board.check(5); board.check(-7); board.check(15); board.check(-21);
            if (board.passed(0)) $display("5 -7 15 -21 %0d", $signed(tap));
            $finish;
        end endmodule"""),
    "vpi": ("vpi_bench.v", """module vpi_bench; integer model, a, b, c, d, tap;
        initial begin
            $qddc_open(model, "ddc.toml", 1); $qddc_push(model, 5); $qddc_push(model, -7);
            $qddc_pop(model, a); $qddc_pop(model, b); $qddc_pop(model, c); $qddc_pop(model, d);
            $qddc_block_tap(model, "fir", 0, 2, tap); $display("%0d %0d %0d %0d %0d", a, b, c, d, tap);
        end endmodule"""),
    "vhdl": ("vhdl_bench.vhd", """
        library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use work.qddc_pkg.all;
        entity vhdl_bench is end;
        architecture bench of vhdl_bench is
            function text(value : signed) return string is begin return to_string(to_integer(value)) & " "; end;
        begin process
            variable model : qddc_model;
            variable outputs : natural;
        begin
            model := qddc_open("ddc.toml", tapped => true);
            qddc_push(model, x"05", outputs);
            qddc_push(model, x"f9", outputs);
            assert outputs = 2 severity failure;
            report text(qddc_output_at(model, 0, 0)) & text(qddc_output_at(model, 0, 2))
                & text(qddc_output_at(model, 1, 0)) & text(qddc_output_at(model, 1, 2))
                & text(qddc_block_tap(model, "fir", 0, 2));
            wait;
        end process; end;"""),
}


@pytest.mark.parametrize("target", INTERPOLATING_BENCHES)
def test_several_streams_and_several_outputs_of_one_sample(make, example, target):
    (example / "ddc.toml").write_text("adc = {sample_rate = 1e6, bits = 8, streams = 2}\n"
                                      "fir = {coefficients = [1, 3], interpolation = 2}\n")
    file, bench = INTERPOLATING_BENCHES[target]
    (example / file).write_text(bench)
    status, log = make(target)
    assert status == 0 and "5 -7 15 -21 -21" in log, log


def test_the_library_has_only_its_c_interface_and_no_systemc(library):
    linked = subprocess.check_output(["ldd", library], text=True)
    assert "libc.so" in linked and "systemc" not in linked.lower()
    exported = subprocess.check_output(["nm", "-D", "--defined-only", library], text=True).split()[2::3]
    assert "qddc_open" in exported and all(name.startswith("qddc_") for name in exported)


def test_the_header_is_plain_c(prefix, library, loader_environment, sanitized, tmp_path):
    (tmp_path / "main.c").write_text('#include <qddc/golden.h>\nint main(void) { return qddc_open("") ? 0 : 7; }\n')
    subprocess.run(["cc", "-std=c99", "-Wall", "-pedantic", "-Werror", f"-I{prefix}/include", "main.c", library,
                    f"-Wl,-rpath,{library.parent}", *["-Wl,--allow-shlib-undefined"] * sanitized],
                   cwd=tmp_path, check=True)
    assert subprocess.run([tmp_path / "a.out"], env=loader_environment).returncode == 7


@pytest.mark.skipif(not shutil.which("verilator"), reason="verilator is not installed")
def test_a_file_can_include_the_header_beside_the_one_that_a_simulator_writes(prefix, library, tmp_path):
    (tmp_path / "top.sv").write_text("module top; import qddc_pkg::*; initial qddc_close(null); endmodule")
    subprocess.run(["verilator", "--cc", "--dpi-hdr-only", "--top-module", "top", library.parent / "qddc/qddc_pkg.sv",
                    "top.sv"], cwd=tmp_path, check=True)
    assert "qddc_dpi_close(" in (tmp_path / "obj_dir/Vtop__Dpi.h").read_text()
    for first, second in ("<qddc/golden.h>", '"obj_dir/Vtop__Dpi.h"'), ('"obj_dir/Vtop__Dpi.h"', "<qddc/golden.h>"):
        (tmp_path / "both.c").write_text(f"#include {first}\n#include {second}\n")
        for language in "c", "c++":
            subprocess.run(["cc", "-x", language, "-c", "-Werror", f"-I{prefix}/include", f"-I{standard_headers()}",
                            "both.c"], cwd=tmp_path, check=True)


@pytest.mark.skipif(not shutil.which("verilator"), reason="verilator is not installed")
def test_the_vpi_module_needs_only_what_the_standard_declares(prefix, library, tmp_path):
    subprocess.run(["cc", "-std=c99", "-c", "-Wall", "-Werror", f"-I{prefix}/include", f"-I{standard_headers()}",
                    library.parent / "qddc/qddc_vpi.c"], cwd=tmp_path, check=True)
    for file in tmp_path / "qddc_vpi.o", *library.parent.glob("qddc/qddc.vpi"):
        needed = subprocess.check_output(["nm", "-u", file], text=True)
        assert "U vpi_control" in needed and "U vpip_" not in needed


# 5 is pushed as designed, then times -3, and then also shifted left by 2.
CHANGING_BENCHES = {
    "dpi": ("dpi_bench.sv", """module dpi_bench; import qddc_pkg::*; qddc_scoreboard board;
        initial begin
            board = new("ddc.toml"); board.push(5); board.set("scale.output_steps[0].multiply", "-3"); board.push(5);
            board.set("scale.output_steps[0].shift", "-2"); board.push(5);
            board.check(5); board.check(-15); board.check(-60);
            if (board.passed(0)) $display("5 -15 -60");
            $finish;
        end endmodule"""),
    "vpi": ("vpi_bench.v", """module vpi_bench; integer model, a, b, c, factor = -3;
        initial begin
            $qddc_open(model, "ddc.toml"); $qddc_push(model, 5);
            $qddc_set(model, "scale.output_steps[0].multiply", factor); $qddc_push(model, 5);
            $qddc_set(model, "scale.output_steps[0].shift", "-2"); $qddc_push(model, 5);
            $qddc_pop(model, a); $qddc_pop(model, b); $qddc_pop(model, c); $display("%0d %0d %0d", a, b, c);
        end endmodule"""),
    "vhdl": ("vhdl_bench.vhd", """
        library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use work.qddc_pkg.all;
        use std.textio.all;
        entity vhdl_bench is end;
        architecture bench of vhdl_bench is begin process
            variable model : qddc_model;
            variable shown : line;
            procedure push is
                variable triggered : boolean;
            begin
                qddc_push(model, x"05", triggered);
                write(shown, to_string(to_integer(qddc_output(model, 0))) & " ");
            end;
        begin
            model := qddc_open("ddc.toml");
            push; qddc_set(model, "scale.output_steps[0].multiply", "-3");
            push; qddc_set(model, "scale.output_steps[0].shift", "-2");
            push; writeline(output, shown);
            wait;
        end process; end;"""),
    "python": ("python_bench.py", """import qddc
for tapped in False, True:
    model = qddc.Model("ddc.toml", tapped=tapped)
    outputs = [*model.process([5])]
    for key, value in ("multiply", -3), ("shift", "-2"):
        model.set(f"scale.output_steps[0].{key}", value)
        try:
            model.set("scale.output_steps[0].shift", 999)
        except qddc.Error as error:
            assert str(error).startswith("qddc_set: value: 999 is out of range"), error
            outputs += [*model.process([5])]
    model.reset()
    assert [*outputs, *model.process([5])] == [5, -15, -60, 5]
print(*outputs)
"""),
}


@pytest.mark.parametrize("target", CHANGING_BENCHES)
def test_a_key_changes_from_the_next_sample(make, example, target):
    (example / "ddc.toml").write_text("chain = ['scale']\nadc = {sample_rate = 1e6, bits = 8}\n"
                                      "scale = {output_steps = [{bits = 8}]}\n")
    file, bench = CHANGING_BENCHES[target]
    (example / file).write_text(bench)
    status, log = make(target)
    assert status == 0 and "5 -15 -60" in log, log
