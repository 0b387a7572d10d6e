"""Simulators' dumps and memory images: a word's radix, width and sign, and the order of the words."""
import numpy as np
import pytest

IQ = np.random.default_rng(4).integers(-512, 512, (120, 2)).tolist()
REAL = [i for i, _ in IQ]


def words(pattern, values=REAL, bits=10):
    return "".join(pattern.format(v % 2**bits, n=n) for n, v in enumerate(np.ravel(values).tolist()))


@pytest.mark.parametrize("name, idle", [("a.txt", 0), ("a.txt", 70000), ("a.mem", 0)])
def test_binary_words_are_never_read_in_another_radix(files, qddc, name, idle):
    values = [0] * idle + REAL
    files.save(name, "// 0x00000000\n" + words("{:010b}\n", values))
    refusal = qddc.json("measure", name, status=2)["error"]
    assert "binary" in refusal and "--input-format memb" in refusal
    assert files.run(name, "--input-format", "memb", bits=16).samples == values
    assert "--actual-format memb" in files.compare(values, name, status=2, bits=10).report["error"]
    assert files.compare(values, name, "--actual-format", "memb", bits=10).report["match"]


@pytest.mark.parametrize("text", ["0000 1000 0000 0000", "0 1 10 11 100 101 110 111 1000"])
def test_decimals_of_zeros_and_ones_stay_decimal(files, text):
    reading = files.run(files.save("a.txt", text.replace(" ", "\n")))
    assert (reading.samples, reading.warnings) == ([int(word) for word in text.split()], {})


@pytest.mark.parametrize("pattern, values, column", [("{:4d}\n", REAL, "1[9:0]"), ("{} {}\n", IQ, "1[9:0],2[9:0]")])
def test_signed_words_printed_as_unsigned(files, pattern, values, column):
    name = files.save("a.txt", "".join(pattern.format(*np.ravel(row) % 1024) for row in values))
    adc = {"bits": 10, "iq": values is IQ}
    assert f'--column "{column}"' in files.refusal(name, **adc)
    assert files.run(name, "--column", column, **adc).samples == values
    assert "unsigned" in files.compare(values, name, status=1, **adc).warnings["unsigned-words"]


def test_chosen_bits_follow_the_coding_and_keep_their_own_width(files):
    name = files.save("a.hex", words("{:03x}\n"))
    assert files.measure(name, "--column", "1[9:0]", "--unsigned").report["max"] == max(v % 1024 for v in REAL)
    assert "does not fit a 10-bit ADC" in files.refusal(name, "--column", "1[11:0]", bits=10)


@pytest.mark.parametrize("pattern, format", [("{:03x}\n", "hex"), ("{:010b}\n", "memb")])
def test_one_word_a_line_is_i_and_q_in_turn_where_pairs_are_needed(files, pattern, format):
    name = files.save("a." + format, words(pattern, IQ))
    assert files.run(name, bits=10, iq=True).samples == IQ
    assert files.compare(IQ, name, bits=10, iq=True).report["match"]
    assert files.measure(name, "--column", "1,2").report["samples"] == 120
    files.save(name, words(pattern, REAL[:7]))
    assert f"{name}:7: a sample is 2 words" in files.refusal(name, bits=10, iq=True)


def test_i_and_q_share_a_word(files):
    packed = [q % 1024 << 16 | i % 1024 for i, q in IQ]
    files.save("a.hex", words("{:08x}\n", packed, 32))
    files.save("a.u32", np.array(packed, "<u4").tobytes())
    for name in ["a.hex", "a.u32"]:
        assert files.run(name, "--column", "1[9:0],1[25:16]", iq=True).samples == IQ


def test_short_hexadecimal_words_take_their_sign_from_the_adc(files):
    assert files.run(files.save("a.hex", "cc\n7f\n")).samples == [204, 127]


def mif(body, radix="HEX", depth=120):
    return f"WIDTH=10;\nDEPTH={depth};\nADDRESS_RADIX=UNS;\nDATA_RADIX={radix};\nCONTENT BEGIN\n{body}END;\n"


def test_binary_words_of_one_length_state_their_width(files):
    assert files.run(files.save("a.mif", words("{:010b}\n")), bits=14).samples == REAL
    reading = files.measure(files.save("a.mif", words("{:010b}\n", np.abs(REAL) // 2)))
    assert (reading.report["bits"], reading.report["max"]) == (10, max(np.abs(REAL) // 2))
    assert "width-guessed" not in reading.warnings


def test_an_unsigned_mif_stays_unsigned_and_says_how_to_change_that(files):
    name = files.save("a.mif", mif(words("{n} : {};\n"), "UNS"))
    reading = files.run(name)
    assert reading.samples == [v % 1024 for v in REAL] and '--column "1[9:0]"' in reading.warnings["unsigned-words"]
    reading = files.run(name, "--column", "1[9:0]")
    assert (reading.samples, reading.warnings) == (REAL, {})


def test_an_address_of_a_mif_has_its_last_value(files):
    random = np.random.default_rng(5)
    memory, body = [7] * 120, "[0..119] : 7;\n"
    for first, count, value in zip(random.integers(0, 110, 60), random.integers(1, 10, 60), REAL):
        memory[first:first + count] = [value] * count
        body += f"[{first}..{first + count - 1}]" if count > 1 else str(first)
        body += f" : {value % 1024:x};\n"
    assert files.run(files.save("a.mif", mif(body))).samples == memory
    assert files.run(files.save("a.mif", mif("2 : 5;\n0 : 3 4;\n", depth=3))).samples == [3, 4, 5]
    assert "a.mif:6: the address is 0x3 where 0x2" in files.refusal(files.save("a.mif", mif("3 : 5;\n0 : 3 4;\n")))


@pytest.mark.parametrize("depth", [100, 256])
def test_a_mif_of_another_length_than_its_depth(files, depth):
    reading = files.run(files.save("a.mif", mif(words("{n} : {:x};\n"), depth=depth)))
    assert reading.samples == REAL and f"DEPTH={depth}" in reading.warnings["length-differs"]


def record(address, kind, data=b""):
    body = bytes([len(data), address >> 8, address & 255, kind]) + data
    return f":{body.hex().upper()}{-sum(body) % 256:02X}\r\n"


def intel_records(size=2, first=0):
    return [record((first + n) % 65536, 0, (v % 1024).to_bytes(size, "big")) for n, v in enumerate(REAL)]


@pytest.mark.parametrize("size, extension", [(2, record(0, 2, b"\x10\0")), (3, record(0, 4, b"\0\1"))])
def test_intel_hex_across_an_extended_address(files, size, extension):
    records = intel_records(size, first=65500)
    name = files.save("a.hex", "".join(records[:36] + [extension] + records[36:]) + record(0, 1))
    assert files.run(name, bits=10).samples == REAL


@pytest.mark.parametrize("records, cause", [
    (intel_records()[:9] + [":020009000123D2\n", record(0, 1)], "a.hex:10: the record does not match its checksum"),
    ([record(0, 0, bytes(16)), record(16, 0, bytes(16)), record(0, 1)], "Intel HEX records hold bytes"),
    ([record(0, 0, bytes(2)), record(2, 0, bytes(2)), record(0, 1)], "Intel HEX records hold bytes"),
    ([record(0, 0, bytes(4)), record(0, 1)], "Intel HEX records hold bytes"),
    (intel_records()[:3] + intel_records()[9:] + [record(0, 1)], "a.hex:4: the address is 0x9"),
    (intel_records(), "cut short"), ([":0200\n"], "is not an Intel HEX record")])
def test_doubtful_intel_hex_is_refused(files, records, cause):
    assert cause in files.refusal(files.save("a.hex", "".join(records)), bits=10)
