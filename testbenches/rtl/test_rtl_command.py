"""`qddc rtl` as its user meets it: the folder, the bench, the names and the refusals."""
import resource
import signal

import pytest

HALF_BAND = """
adc = {sample_rate = 1e8, bits = 8}
fir = {coefficients = [-3, 0, 19, 32, 19, 0, -3], structure = 'folded', output_bits = 12, rounding = 'half_even'}
"""


@pytest.fixture
def design(tmp_path):
    (tmp_path / "d.toml").write_text(HALF_BAND)
    return "d.toml"


def files_in(folder):
    return {str(path.relative_to(folder)): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_the_folder_has_the_core_its_bench_its_sheet_and_its_vectors(qddc, design, bench, tmp_path):
    written = qddc.json("rtl", design, "--output", "new/core/", "--set", "clock.lanes=3", "--set", "adc.complex=true")
    core = tmp_path / "new/core"
    assert written["ports"] == {"clk": 1, "rst": 1, "s_axis_tdata": 3 * 2 * 8, "s_axis_tvalid": 1, "s_axis_tready": 1,
                                "m_axis_tdata": 3 * 2 * 16, "m_axis_tkeep": 12, "m_axis_tvalid": 1, "m_axis_tready": 1}
    assert sorted(files_in(core)) == sorted([*written["files"], "ddc_vectors"])
    sheet = (core / "ddc.md").read_text()
    assert all(f"| `{port}` |" in sheet for port in written["ports"])
    assert "`m_axis` 4 cycles after" in sheet  # The FIR's two, and one for each FIFO.
    qddc("compare", core / "ddc_vectors/design.toml", "--input", core / "ddc_vectors/input.txt",
         "--actual", core / "ddc_vectors/output.txt")
    assert written["bench"]["refused_cycles"] > 0 and bench(core).stdout.startswith("PASS")


@pytest.mark.parametrize("right, wrong, port", [
    (".FACTOR(6'd19)", ".FACTOR(6'd20)", "m_axis_tdata"),
    ('.ROUNDING("half_even")', '.ROUNDING("half_odd")', "m_axis_tdata"),
    ("level != DEPTH[LEVEL_BITS-1:0];", "level != DEPTH[LEVEL_BITS-1:0] || read;", "s_axis_tready"),
    ("result_ready || !result_valid;", "result_ready;", "differs"),
    ("if (rst) places <= 0;", "if (rst && places[0] === 1'bx) places <= 0;", "after reset 2")])
def test_the_bench_fails_on_a_fault_in_the_verilog(qddc, design, bench, tmp_path, right, wrong, port):
    qddc("rtl", design, "--output", "core", "--set", "fir.initiation_interval=2")
    core = tmp_path / "core/ddc.v"
    assert right in core.read_text()
    core.write_text(core.read_text().replace(right, wrong))
    done = bench()
    assert done.returncode == 1 and port in done.stdout and "FAIL" in done.stdout and "PASS" not in done.stdout


def test_the_bench_fails_without_all_of_its_trace(qddc, design, bench, tmp_path):
    qddc("rtl", design, "--output", "core")
    trace = tmp_path / "core/ddc_bench.txt"
    trace.write_text("".join(trace.read_text().splitlines(keepends=True)[:-1]))
    assert bench().returncode == 1


@pytest.mark.parametrize("simulator, settings", [
    ("verilator", []), ("icarus", ["clock.lanes=3", "adc.streams=2", "adc.complex=true", "fir.decimation=2"])])
def test_compare_passes_on_the_benchs_own_waves(qddc, design, bench, simulator, settings):
    options = [f"--set={setting}" for setting in settings]
    written = qddc.json("rtl", design, "--output", "core", *options)
    done = bench("core", "--waves", simulator=simulator)
    assert done.returncode == 0 and "PASS" in done.stdout, done.stderr
    compared = qddc.json("compare", design, *options, "--waves", "core/ddc_bench.vcd", "--clock", "clk",
                         "--reset", "rst", "--input", "s_axis_tdata@s_axis_tvalid,s_axis_tready",
                         "--actual", "m_axis_tdata@m_axis_tvalid,m_axis_tready")
    assert compared["match"] and compared["compared"] > written["bench"]["output_tokens"] / 2


def test_two_cores_with_awkward_names_live_in_one_chip(qddc, design, tool, bench, tmp_path):
    names = ["module", "verilator", "s_axis", "fifo", "unused", "wire"]
    odd = tmp_path / "*\nendmodule `x.toml"
    odd.write_text(f"chain = {names}\nadc = {{sample_rate = 1e6, bits = 6}}\n" +
                   "".join(f"{name} = {{kind = 'dc_blocker', pole_bits = 2}}\n" for name in names))
    qddc("rtl", odd, "--output", "it's a chip", "--name", "CORE_qddc_")
    qddc("rtl", design, "--output", "it's a chip")
    cores = ["it's a chip/ddc.v", "it's a chip/CORE_qddc_.v"]
    assert tool("iverilog", "-g2005", "-Wall", *cores).stderr == ""
    assert tool("verilator", "--lint-only", "-Wall", "-Wno-DECLFILENAME", cores[1]).stderr == ""
    assert bench("it's a chip", name="CORE_qddc_").stdout.startswith("PASS")


@pytest.mark.parametrize("name", ["module", "logic", "clk", "2x", "a-b", "../up", "", "é", "x" * 65])
def test_a_name_that_no_module_can_have_is_refused(qddc, design, tmp_path, name):
    assert "--name: " in qddc("rtl", design, "--output", "core", "--name", name, status=2).stderr
    assert list(files_in(tmp_path)) == [design]


@pytest.mark.parametrize("key, settings", [
    ("changes", ["changes=[{sample = 5, key = 'fir.output_steps[0].shift', value = 1}]",
                 "fir.output_steps=[{shift = 2, bits = 12}]"]),
    ("cic.offset", ["cic={stages = 1, interpolation = 300, offset = 1}"]),
    ("fir.offset", ["clock.lanes=3", "cic={stages = 1, decimation = 2}", "fir.offset=-2000"]),
    ("fir.coefficients", ["clock.lanes=64", f"fir={{coefficients = {[3] * 2000}}}"])])
def test_a_corner_without_verilog_is_refused_by_its_key(qddc, design, tmp_path, key, settings):
    options = [f"--set={setting}" for setting in settings]
    assert f"d.toml: {key}: " in qddc("rtl", design, "--output", "core", *options, status=2).stderr
    assert list(files_in(tmp_path)) == [design]
    assert len(qddc.json("describe", design, *options)["cost"]["unchecked"]) == 1


def test_an_input_that_gives_no_output_is_refused(qddc, design, tmp_path):
    (tmp_path / "few.txt").write_text("1\n2\n")
    refusal = qddc("rtl", design, "--set", "fir.decimation=3", "--input", "few.txt", "--output", "core", status=2)
    assert "few.txt: " in refusal.stderr and "3 or more" in refusal.stderr


def test_a_bench_that_would_be_too_long_is_cut_short_with_a_warning(qddc, design, tmp_path):
    (tmp_path / "in.txt").write_text("1\n" * 100)
    written = qddc.json("rtl", design, "--set=fir.initiation_interval=65536", "--input", "in.txt", "--output", "core")
    assert written["bench"]["cycles"] == 2**22 and "bench-cut-short" in [w["code"] for w in written["warnings"]]


def test_a_failure_leaves_the_folder_as_it_was(qddc, design, tmp_path):
    def limit_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

    qddc("rtl", design, "--output", "core")
    (tmp_path / "core/ddc_bench.v").unlink()
    (tmp_path / "core/ddc_bench.v").mkdir()
    before = files_in(tmp_path)
    assert "ddc_bench.v" in qddc("rtl", design, "--set", "adc.bits=9", "--output", "core", status=2).stderr
    qddc("rtl", design, "--output", "far/other", status=2, preexec_fn=limit_files)
    qddc("rtl", design, "--output", design, status=2)
    assert files_in(tmp_path) == before


def test_it_replaces_its_own_files_but_no_input_and_nothing_else(qddc, design, tmp_path):
    qddc("rtl", design, "--output", ".")
    before = files_in(tmp_path)
    qddc("rtl", "ddc_vectors/design.toml", "--set", "adc.bits=9", "--output", ".", status=2)
    assert files_in(tmp_path) == before
    qddc("rtl", design, "--set", "adc.bits=9", "--output", ".")
    after = files_in(tmp_path)
    assert after.keys() == before.keys() and after["ddc.v"] != before["ddc.v"] and after[design] == before[design]
