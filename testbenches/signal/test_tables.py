"""Tables as instruments and scripts write them: where the header ends, and what each column is for."""
import numpy as np
import pytest

IQ = np.random.default_rng(2).integers(-2048, 2048, (1500, 2)).tolist()
REAL = [i for i, _ in IQ]


def lines(*parts):
    return "".join(f"{line}\n" for part in parts for line in ([part] if isinstance(part, str) else part))


def timed(head, pattern, step, values=REAL):
    return lines(head, (pattern.format(t=n * step, v=v) for n, v in enumerate(values)))


@pytest.mark.parametrize("quote, unit", [("", ""), ('"', "s")])
def test_settings_beside_the_first_samples(files, quote, unit):
    settings = [("Record Length", 1500, unit and "Points"), ("Sample Interval", 8e-7, unit), ("", "", ""),
                ("Source", "CH2", "")] + [("", "", "")] * 1496
    name = files.save("a.csv", lines(f"{quote}{key}{quote},{value},{quote}{own}{quote},{n * 8e-7:.9f},{v / 2048},"
                                     for n, ((key, value, own), v) in enumerate(zip(settings, REAL))))
    reading = files.run(name)
    assert (reading.samples, reading.warnings) == (REAL, {})
    assert files.measure(name).report["rate_hz"] == pytest.approx(1.25e6)
    assert "holds real samples" in files.refusal(name, iq=True)


@pytest.mark.parametrize("head, pattern", [("n,code,note", "{n},{v},{note}"), ("note;code", "{note};{v}"),
                                           ("code\tevent", "{v}\t{note}"), ("", "{n},{v},{note}")])
@pytest.mark.parametrize("noted", [range(1), range(4), range(700, 1500), range(3, 1200)])
def test_notes_on_some_rows_lose_no_sample(files, head, pattern, noted):
    name = files.save("a.csv", lines(head, (pattern.format(n=n, v=v, note="warming up" * (n in noted))
                                            for n, v in enumerate(REAL))))
    assert files.run(name).samples == REAL


@pytest.mark.parametrize("pattern", ["{t},{v}", "{t} us,{v}", "2024-05-06 12:00:00.{t:04},{v}"])
def test_settings_above_the_names_are_no_samples(files, pattern):
    reading = files.run(files.save("a.csv", timed("Gain,2,dB\nOffset,0\n50,75,ohm\ntime,code", pattern, 1)))
    assert (reading.samples, reading.warnings) == (REAL, {})


def test_a_faulty_first_row_with_a_note_is_not_passed_over(files):
    rows = [f"{n},{v}" for n, v in enumerate(REAL)]
    assert "a.csv:2:" in files.refusal(files.save("a.csv", lines("n,code,note\nabout 0,5,cold", rows)))
    reading = files.run(files.save("a.csv", lines('n,code,note\n-1,5,"two\nlines"', rows)))
    assert "a.csv:2:" in reading.warnings["header-guessed"]


def test_an_axis_without_a_name_is_not_taken_for_samples_in_silence(files):
    reading = files.run(files.save("a.csv", lines(f"{n % 900},{v}" for n, v in enumerate(REAL))), iq=True)
    assert "taken as I" in reading.warnings["column-guessed"]
    reading = files.run(files.save("a.csv", lines(f"{n},{v} LSB" for n, v in enumerate(REAL))))
    assert "taken as the samples" in reading.warnings["column-guessed"]
    name = files.save("a.csv", lines("sample,data", (f"{n},{v & 0xFFF:04X}" for n, v in enumerate(REAL))))
    assert "--input-format hex" in files.refusal(name)
    assert files.run(name, "--input-format", "hex").samples == REAL


def test_a_row_that_could_be_a_setting_or_a_sample_is_named(files):
    reading = files.run(files.save("a.csv", lines("1500,samples", REAL)))
    assert reading.samples == REAL and "a.csv:1:" in reading.warnings["header-guessed"]


@pytest.mark.parametrize("first, rest, iq", [("1500", REAL, False), ("0,1", IQ, True), ("0", REAL, False)])
def test_a_first_sample_that_could_be_a_header_stays_with_a_warning(files, first, rest, iq):
    rows = [",".join(map(str, np.ravel(row))) for row in rest]
    reading = files.run(files.save("a.csv", lines(first, rows)), iq=iq)
    assert reading.samples == [[0, 1] if iq else int(first)] + rest
    assert "a.csv:1:" in reading.warnings["header-guessed"] and "#" in reading.warnings["header-guessed"]
    reading = files.run(files.save("a.csv", lines("#" + first, rows)), iq=iq)
    assert (reading.samples, reading.warnings) == (rest, {})


def test_a_count_is_noticed_in_a_long_file_and_where_it_cannot_be_a_sample(files):
    name = files.save("a.txt", lines("75000", REAL * 50))
    assert "a.txt:1:" in files.run(name, bits=18).warnings["header-guessed"]
    assert "put # in front" in files.refusal(name)
    assert "put # in front" in files.refusal(files.save("a.txt", lines("1500", (f"{i} {q}" for i, q in IQ))), iq=True)


def test_pandas_numbers_its_columns_beside_an_index(files):
    name = files.save("a.csv", lines(",0,1", (f"{n},{i},{q}" for n, (i, q) in enumerate(IQ))))
    assert files.run(name, iq=True).samples == IQ
    assert files.run(files.save("b.csv", timed(",0", "{t},{v}", 1))).samples == REAL


@pytest.mark.parametrize("separator", [",", ", ", ";", "\t", "  ", "|"])
def test_a_row_vector(files, separator):
    name = files.save("a.csv", "# a comment\n" + separator.join(map(str, REAL * 3)))
    assert files.run(name).samples == REAL * 3
    assert files.measure(name).report["samples"] == 4500


def test_other_row_vectors(files):
    assert files.run(files.save("a.txt", str(REAL))).samples == REAL
    assert files.run(files.save("a.txt", " ".join(f"{v / 2048:.18e}" for v in REAL * 20))).samples == REAL * 20
    assert files.run(files.save("a.csv", ",".join(f"{i}{q:+}i" for i, q in IQ)), iq=True).samples == IQ
    reading = files.run(files.save("a.csv", ",".join(f"{i},{q}" for i, q in IQ)), iq=True)
    assert reading.samples == IQ and "I and Q in turn" in reading.warnings["column-guessed"]
    assert "a.csv:1: value 3 is missing" in files.refusal(files.save("a.csv", "1,-2,,4,5\n"))
    assert files.run(files.save("a.csv", "a,b,c\n5,6,7\n"), "--column", "b").samples == [6]


@pytest.mark.parametrize("head, pattern, step", [
    ("Time (usec),Code", "{t:.3f},{v}", 0.125), ("Time [µs],Code", "{t:.3f},{v}", 0.125),
    ("t/nsec;Code", "{t};{v}", 125), ("time_nanoseconds,Code", "{t},{v}", 125),
    ("Time (msec),Code", "{t:.6f},{v}", 1.25e-4), ("Time,Code", "{t} ns,{v}", 125),
    ("When\tCode", "{t:.3f} µs\t{v}", 0.125), ("Code,Seconds", "{v},{t:.9f}", 1.25e-7),
    ("Code,elapsed_ps", "{v},{t}", 125000), ("Time,Code", "{t:.9f},{v}", 1.25e-7),
    ("Sample Rate (MSamples/s),8\nIndex,Code", "{t},{v}", 1), ("Sample rate,8000,kSa/s\nIndex,Code", "{t},{v}", 1),
    ("Sample interval: 125 nsec\nIndex,Code", "{t},{v}", 1), ("sample_rate_mhz = 8\nIndex,Code", "{t},{v}", 1)])
@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_a_unit_is_understood_however_it_is_spelled(files, head, pattern, step, encoding):
    name = files.save("a.csv", timed(head, pattern, step).encode(encoding))
    reading = files.run(name)
    assert (reading.samples, reading.warnings) == (REAL, {})
    assert files.measure(name).report["rate_hz"] == pytest.approx(8e6)
    assert "holds real samples" in files.refusal(name, iq=True)


@pytest.mark.parametrize("head", ["Time (div),Code", "time_ticks,Code", "Time (?s),Code", "Time (10 ns),Code",
                                  "Time,Code\ndiv,LSB", "Sample rate: 4 ms\nIndex,Code",
                                  "Sample interval (Hz),4\nIndex,Code", "Sample interval: 4 kHz\nIndex,Code",
                                  "Sample rate (furlongs),4\nIndex,Code", "Sample rate,4,ms\nIndex,Code"])
def test_a_unit_that_is_unknown_or_of_the_wrong_kind_gives_no_rate(files, head):
    report = files.measure(files.save("a.csv", timed(head, "{t:.2f},{v}", 0.02))).report
    assert (report["rate_hz"], report["samples"]) == (None, 1500)


@pytest.mark.parametrize("arguments", [[], ["--column", "CH1"]])
def test_a_unit_in_a_second_row_and_times_rounded_as_floats(files, arguments):
    name = files.save("a.csv", lines("X,CH1,\nSecond,Volt,", (f"{np.float32((n - 700) * 2e-8):.7e},{v / 2048},"
                                                              for n, v in enumerate(REAL))))
    assert files.measure(name, *arguments).report["rate_hz"] == 5e7
    reading = files.run(name, *arguments)
    assert (reading.samples, reading.warnings) == (REAL, {})


@pytest.mark.parametrize("name", ["s_axis_tdata", "data_s"])
def test_a_ramp_is_not_taken_for_times(files, name):
    assert files.run(files.save("a.csv", timed(f"n,{name}", "{t},{v}", 1, range(99)))).samples == list(range(99))


@pytest.mark.parametrize("head", ["time_us,code", "index,code", "# no names"])
@pytest.mark.parametrize("kept, line, cause", [
    ([*range(1200), *range(1230, 1500)], 1202, "missing"), ([*range(40), *range(41, 1500)], 42, "missing"),
    ([*range(1300), *range(1299, 1500)], 1302, "twice"), ([*range(1100), *range(400)], 1102, "goes back")])
def test_a_break_in_the_times_is_named(files, head, kept, line, cause):
    reading = files.run(files.save("a.csv", lines(head, (f"{n},{REAL[n]}" for n in kept))))
    assert reading.samples == [REAL[n] for n in kept]
    assert f"a.csv:{line}:" in reading.warnings["uneven-times"] and cause in reading.warnings["uneven-times"]


@pytest.mark.parametrize("step", [4e-7, 5e-8, 1.5e-6])
def test_times_with_too_few_digits_are_still_times(files, step):
    name = files.save("a.csv", timed("time,code", "{t:.6f},{v}", step))
    reading = files.run(name)
    assert (reading.samples, reading.warnings) == (REAL, {})
    assert files.measure(name).report["rate_hz"] is None
    assert "holds real samples" in files.refusal(name, iq=True)


def test_coarse_times_need_no_name_but_a_step_response_is_no_axis(files):
    assert files.run(files.save("a.csv", timed("a,b", "{t:.6f},{v}", 4e-7))).samples == REAL
    step = lines("a,b", (f"{min(n * n, 400)},{v}" for n, v in enumerate(REAL[:40])))
    assert "2 columns that could be the samples" in files.refusal(files.save("a.csv", step))


def test_a_stalled_bus_is_read_whole(files):
    times = np.cumsum(np.random.default_rng(3).geometric(0.5, 1500))
    name = files.save("a.csv", lines("time_ns,code", (f"{t},{v}" for t, v in zip(times, REAL))))
    assert files.run(name).samples == REAL


def vivado(names, radixes, rows, window=10**6):
    return lines("Sample in Buffer,Sample in Window,TRIGGER," + names,
                 [f"Radix - UNSIGNED,UNSIGNED,UNSIGNED,{radixes}"] if radixes else [],
                 (f"{n},{n % window},{int(n % window == 0)},{row}" for n, row in enumerate(rows)))


@pytest.mark.parametrize("word, format", [("{:03x}", "hex"), ("{:012b}", "memb")])
def test_a_vivado_export_without_its_radixes_needs_the_format(files, word, format):
    name = files.save("a.csv", vivado("u0/adc[11:0]", None, (word.format(v & 0xFFF) for v in REAL)))
    refusal = files.refusal(name)
    assert "radix" in refusal and f"--input-format {format}" in refusal
    reading = files.run(name, "--input-format", format, bits=16)
    assert (reading.samples, reading.warnings) == (REAL, {})


def test_a_vivado_export_in_decimal_needs_no_radixes(files):
    assert files.run(files.save("a.csv", vivado("bus[15:4]", None, REAL)), "--column", "bus[15:4]").samples == REAL
    reading = files.run(files.save("a.csv", vivado("bus[11:0]", None, ["012", "345", "600"])), "--column", 4)
    assert reading.samples == [12, 345, 600] and "hexadecimal" in reading.warnings["radix-guessed"]


def test_a_name_that_is_also_a_hexadecimal_word_is_no_sample(files):
    name = files.save("a.csv", lines("clock,adc", (f"12:00:{n % 60:02},{v & 0xFFF:x}" for n, v in enumerate(REAL))))
    assert files.run(name, "--input-format", "hex").samples == REAL


@pytest.mark.parametrize("window, warning", [(500, "3 windows"), (1400, "2 windows"), (1500, None)])
def test_several_windows_are_noticed(files, window, warning):
    reading = files.run(files.save("a.csv", vivado("adc[11:0]", "SIGNED", REAL, window)))
    assert reading.samples == REAL
    assert warning in reading.warnings["several-captures"] if warning else reading.warnings == {}


@pytest.mark.parametrize("radix, word", [("HEX", "{:08x}"), ("BINARY", "{:032b}"), ("OCTAL", "{:o}"),
                                         ("UNSIGNED", "{}"), ("SIGNED", "{1}")])
def test_i_and_q_share_a_column(files, radix, word):
    packed = [(q << 16) + (i & 0xFFFF) for i, q in IQ]
    rows = [row for p in packed for row in (word.format(p & 0xFFFFFFFF, p) + ",1", "0,0")]
    name = files.save("a.csv", vivado("m_tdata[31:0],m_tvalid", radix + ",HEX", rows))
    assert files.run(name, "--column", "tdata[15:0],tdata[31:16]", iq=True).samples == IQ
    assert files.run(name, "--column", "4[11:0]", bits=16).samples == REAL


def test_bits_of_a_wide_bus_that_is_partly_undriven(files):
    name = files.save("a.csv", vivado("top/d[127:0]", "HEX", (f"xxx{v & 0xFFF:03x}{'f' * 26}" for v in REAL)))
    assert files.run(name, "--column", "d[115:104]").samples == REAL
    assert "X or Z" in files.refusal(name, "--column", "d[116:105]")


@pytest.mark.parametrize("column, cause", [
    ("data[16:1]", "has no bit 16"), ("data[0:7]", "the high one first"), ("data[7:0],data[15:9]", "different widths"),
    ("top[11:4]", "not numbered down to 0"), ("data[7:0],data[7:0]", "must be different")])
def test_bits_that_cannot_be_meant_are_refused(files, column, cause):
    name = files.save("a.csv", vivado("data[15:0],top[15:4]", "HEX,HEX", ["1234,567"] * 3))
    assert cause in files.refusal(name, "--column", column, iq="," in column)


def test_signal_tap(files):
    bits = ", ".join(f"top|d[{b}]" for b in range(11, -1, -1))
    rows = ["XXX, " + "X, " * 12] * 3 + [f"{v & 0xFFF:03X}, " + ", ".join(f"{v & 0xFFF:012b}") + ", " for v in REAL]
    name = files.save("a.csv", lines(f"Groups:\ntop|d[11..0] = {bits}\n\nData:\ntime unit: ns, top|d[11..0], {bits}, ",
                                     (f"{n}, {row}" for n, row in enumerate(rows))))
    refusal = files.refusal(name, "--column", 2)
    assert "radix" in refusal and "--input-format hex" in refusal
    assert files.run(name, "--input-format", "hex", bits=16).samples == REAL
    report = files.measure(name, "--column", 2, "--input-format", "hex").report
    assert [report[key] for key in ("samples", "bits", "min", "rate_hz")] == [1500, 12, min(REAL), None]
