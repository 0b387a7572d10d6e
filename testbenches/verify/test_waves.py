"""qddc compare --waves takes both buses off a waveform, as the hardware's own clock edges do."""
import numpy as np
import pytest

# The output is three times the input, so each test can state its samples.
TRIPLER = {"adc.bits": 8, "fir.coefficients": [3]}
WIDTHS = {"rst": 1, "x": 8, "x_valid": 1, "y": 10, "y_valid": 1, "y_ready": 1}
BUSES = "--input", "x@x_valid", "--actual", "y@y_valid,y_ready"


def write_waves(path, cycles, widths=WIDTHS):
    """Each cycle gives the values at its rising edge, which is at 5 + 10n ns. They change in the very instant of the
    edge before it, as a register's do."""
    codes = {name: chr(ord("#") + k) for k, name in enumerate(widths)}

    def change(name, value):
        digits = value if isinstance(value, str) else f"{value % (1 << widths[name]):b}"
        return f"{digits}{codes[name]}\n" if widths[name] == 1 else f"b{digits} {codes[name]}\n"

    with open(path, "w") as file:
        file.write("$timescale 1ns $end\n$scope module tb $end\n$scope module dut $end\n$var wire 1 ! clk $end\n")
        for name, width in widths.items():
            file.write(f"$var wire {width} {codes[name]} {name} {f'[{width - 1}:0] ' * (width > 1)}$end\n")
        file.write('$upscope $end\n$var wire 1 ! clk $end\n$var wire 1 " x_valid $end\n' * ("twin" in widths))
        file.write("$upscope $end\n$enddefinitions $end\n#0\n$dumpvars\n0!\n")
        file.write("".join(change(name, int(name.endswith("ready"))) for name in widths) + "$end\n")
        for n, cycle in enumerate(cycles):
            file.write("".join(change(*entry) for entry in cycle.items()) + f"#{10 * n + 2}\n0!\n#{10 * n + 5}\n1!\n")


def pipeline(codes, latency=2):
    late = [None] * latency
    return [{"x_valid": int(x is not None), "x": x or 0, "y_valid": int(y is not None), "y": 3 * (y or 0)}
            for x, y in zip([*codes, *late], [*late, *codes])]


@pytest.fixture
def compare(bench):
    def run(cycles, *options, status=0, design=TRIPLER, widths=WIDTHS, buses=BUSES, clock="clk"):
        if cycles is not None:
            write_waves(bench.folder / "w.vcd", cycles, widths)
        return bench.qddc.json("compare", bench.save_design(design), "--waves", "w.vcd", "--clock", clock, *buses,
                               *options, status=status)
    return run


def test_values_are_those_just_before_each_rising_edge(compare):
    result = compare(pipeline([5, -128, None, 127, 1], latency=3))
    assert (result["compared"], result["missing"], result["notes"]) == (4, 0, [])
    assert result["latency_cycles"] == {"min": 3, "max": 3}


def test_a_mismatch_has_its_time(compare):
    cycles = pipeline([5, 6, 7, 8])
    cycles[4]["y"] = -2
    assert compare(cycles, status=1)["first_mismatch"] == {"index": 2, "expected": 21, "actual": -2, "time": "45 ns"}


def test_a_stall_adds_to_the_latency_and_breaks_no_rule(compare):
    result = compare([{"x": 1, "x_valid": 1}, {"x": 2, "y": 3, "y_valid": 1}, {"x_valid": 0, "y": 6, "y_ready": 0}, {},
                      {}, {"y_ready": 1}, {"y_valid": 0}])
    assert (result["compared"], result["latency_cycles"], result["notes"]) == (2, {"min": 1, "max": 4}, [])


@pytest.mark.parametrize("breach, note", [
    ({"y_valid": 0}, "an offer was withdrawn before it was taken 1 time(s), first at 25 ns"),
    ({"y": 4}, "an offer changed before it was taken 2 time(s), first at 25 ns"),
    ({"y_ready": "x"}, "valid or ready was X or Z 1 time(s), first at 25 ns")])
def test_a_broken_handshake_is_noted(compare, breach, note):
    result = compare([{"x": 1, "x_valid": 1}, {"x_valid": 0, "y": 3, "y_valid": 1, "y_ready": 0}, breach,
                      {"y": 3, "y_valid": 1, "y_ready": 1}])
    assert result["notes"] == [f"on --actual, {note}"]


@pytest.mark.parametrize("name, active", [("rst", 1), ("!rst", 0)])
def test_only_what_follows_the_last_reset_counts(compare, name, active):
    rubbish = {"rst": 1 - active, "x": "x", "x_valid": 1, "y": 1, "y_valid": 1}
    cycles = [rubbish, {"rst": active}, rubbish, {"rst": active}, {"rst": 1 - active, "x_valid": 0, "y_valid": 0},
              *pipeline([1, 2, 3])]
    assert compare(cycles, "--reset", name)["compared"] == 3
    assert "at 5 ns, --input takes a sample, but that has X" in compare(cycles, status=2)["error"]


def test_a_reset_of_the_wrong_sense_is_no_match(compare):
    assert "write !NAME" in " ".join(compare(pipeline([1, 2]), "--reset", "!rst", status=1)["notes"])


@pytest.mark.parametrize("digits", ["x", "z0", "1U"])
def test_x_in_an_output_never_passes(compare, digits):
    cycles = pipeline([0, 0])
    cycles[3]["y"] = digits
    assert compare(cycles, status=1)["first_mismatch"]["actual"] is None


@pytest.mark.parametrize("spread, name", [(lambda y: y, "y"), (lambda y: y % 1024, "y"),
                                          (lambda y: y * 16 + 5, "tb.dut.y[13:4]")])
def test_a_bus_may_be_wider_than_its_sample(compare, spread, name):
    cycles = [cycle | {"y": spread(cycle["y"])} for cycle in pipeline([-100, 100])]
    result = compare(cycles, widths=WIDTHS | {"x": 16, "y": 32},
                     buses=("--input", "x@x_valid", "--actual", f"{name}@y_valid"))
    assert (result["compared"], result["notes"]) == (2, [])


def test_an_axi_stream_holds_lanes_of_pairs_as_far_as_its_keep_says(compare):
    def packed(bits, *values):
        return sum(value % (1 << bits) << bits * k for k, value in enumerate(values))

    widths = {"s_tdata": 32, "s_tvalid": 1, "m_tdata": 64, "m_tvalid": 1, "m_tkeep": 8}
    cycles = [{"s_tvalid": 1, "s_tdata": packed(8, 1, -2, 3, -4)},
              {"s_tdata": packed(8, 5, -6, 7, -8), "m_tvalid": 1, "m_tdata": packed(16, 3, -6, 99, 99), "m_tkeep": 15},
              {"s_tvalid": 0, "m_tdata": packed(16, 9, -12, 15, -18), "m_tkeep": 255}]
    result = compare(cycles, design=TRIPLER | {"adc.complex": True, "clock.lanes": 2}, widths=widths,
                     buses=("--input", "s_tdata@s_tvalid", "--actual", "m_tdata@m_tvalid"))
    assert (result["compared"], result["missing"], result["latency_cycles"]) == (3, 1, {"min": 1, "max": 2})


def test_streams_may_take_turns_on_one_bus(compare):
    assert compare(pipeline([1, 2, 3, 4, 5, 6]), design=TRIPLER | {"adc.streams": 3})["compared"] == 2


@pytest.mark.parametrize("bus, words", [
    ("y@y_vaild", "the nearest are tb.dut.y_valid, "), ("y", "DATA[,Q]@VALID[,READY]"), ("y@y", "it has 10 bits"),
    ("y[3:0]@y_valid", "it has 4 bit(s), and the design's samples have 10"), ("y[11:2]@y_valid", "no bit 10"),
    ("y@x_valid", "several such signals, as tb.dut.x_valid, tb.x_valid")])
def test_a_bad_name_says_what_there_is(compare, bus, words):
    result = compare(pipeline([1]), widths=WIDTHS | {"twin": 1}, buses=("--input", "x@dut.x_valid", "--actual", bus),
                     status=2)
    assert words in result["error"]


@pytest.mark.parametrize("text, words", [("", "ends before $enddefinitions"), ("\0\0FST", "fst2vcd"),
                                         ("$var wire x ! clk $end", "w.vcd:1: a $var needs")])
def test_a_file_that_is_no_waveform_is_refused(bench, compare, text, words):
    (bench.folder / "w.vcd").write_text(text)
    assert words in compare(None, status=2)["error"]


def test_a_clock_that_never_rises_is_an_error(compare):
    assert "never rises" in compare(pipeline([1]), clock="rst", status=2)["error"]


@pytest.mark.parametrize("save", [lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
                                  lambda text: text.replace("\n", " ").encode(), lambda text: text.encode("utf-16"),
                                  lambda text: text.encode() + b"#1"], ids=["windows", "one line", "utf-16", "stopped"])
def test_a_waveform_reads_alike_however_it_was_saved(bench, compare, save):
    clean = compare(pipeline([4, -5, 6]))
    path = bench.folder / "w.vcd"
    path.write_bytes(save(path.read_text()))
    assert compare(None) == clean


def test_a_blocks_own_bus_can_be_checked(compare):
    design = TRIPLER | {"chain": ["fir", "cic"], "cic.stages": 2, "cic.decimation": 2}
    assert compare(pipeline(np.arange(9).tolist()), "--at", "fir", design=design)["compared"] == 9


def test_a_time_that_is_written_twice_is_one_instant(bench, compare):
    write_waves(bench.folder / "w.vcd", pipeline([5, 6]))
    text = (bench.folder / "w.vcd").read_text()
    (bench.folder / "w.vcd").write_text(text.replace("#5\n", "#5\nb1111 $\n#5\n"))
    assert compare(None)["compared"] == 2


def test_a_reset_that_is_still_unknown_counts_as_one(compare):
    cycles = [{"rst": "x", "x": 9, "x_valid": 1}, {"rst": 0, "x_valid": 0}, *pipeline([1, 2])]
    assert compare(cycles, "--reset", "rst")["compared"] == 2
