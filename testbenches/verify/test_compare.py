"""qddc compare passes only what is right, and says what is wrong with the rest."""
from xml.etree import ElementTree

import numpy as np
import pytest

DESIGN = {"adc.bits": 12, "adc.complex": True, "mixer.shift": "-fs/4", "cic.stages": 3, "cic.decimation": 10,
          "cic.output_bits": 16}


@pytest.fixture
def codes(bench):
    return bench.noise(DESIGN, 2000)


@pytest.fixture
def right(bench, codes):
    return bench.outputs(DESIGN, codes)


@pytest.fixture
def compare(bench, codes):
    def run(actual, *options, status=1, design=DESIGN):
        name = actual if isinstance(actual, str) else bench.save("actual.txt", actual)
        return bench.qddc.json("compare", bench.save_design(design), "--input", bench.save("in.txt", codes),
                               "--actual", name, *options, status=status)
    return run


def test_standard_input_cannot_be_both_files(bench):
    result = bench.qddc.json("compare", bench.save_design(DESIGN), "--input", "-", "--actual", "-", input="1 1\n" * 99,
                             status=2)
    assert "standard input can carry only one" in result["error"]


def test_an_offset_is_found_where_wrapping_defeats_a_linear_fit(bench, codes, compare):
    design = {key: value for key, value in DESIGN.items() if key != "cic.output_bits"}
    design["cic.output_steps"] = [{"bits": 6, "overflow": "wrap"}]
    actual = bench.outputs(design | {"cic.offset": 1}, codes)
    assert compare(actual, design=design)["hints"] == [{"key": "cic.offset", "value": "1"}]


def test_published_cores_match_their_designs(qddc, data):
    for case in (data / "rtl").iterdir():
        result = qddc.json("compare", case / "design.toml", "--input", case / "input.txt",
                           "--actual", case / "output.txt")
        assert result["compared"] == len((case / "output.txt").read_text().splitlines())


def test_the_last_outputs_may_be_missing_and_that_is_reported(compare, right):
    result = compare(right[:-8], status=0)
    assert (result["match"], result["compared"], result["missing"], result["first_mismatch"]) == (True, 192, 8, None)
    assert "missing" in result["notes"][0]
    assert compare(right[:-9])["first_mismatch"] == {"index": 191, "expected": right[191].tolist(), "actual": None}
    compare(right[:-9], "--allow-missing", 9, status=0)
    compare(right[:-1], "--allow-missing", 0)
    compare(right, "--allow-missing", -1, status=2)


def test_an_extra_output_fails(compare, right):
    result = compare(np.vstack([right, [1, 2]]))
    assert result["first_mismatch"] == {"index": 200, "expected": None, "actual": [1, 2]}


@pytest.mark.parametrize("text", ["", "\n\n\n\n"])
def test_nothing_compared_fails(bench, compare, text):
    (bench.folder / "empty.txt").write_text(text)
    result = compare("empty.txt", "--allow-missing", 1000)
    assert (result["match"], result["compared"]) == (False, 0)


def test_one_wrong_bit_is_found_and_has_no_hint(compare, right):
    actual = right.copy()
    actual[199, 1] ^= 1
    result = compare(actual)
    assert result["first_mismatch"] == {"index": 199, "expected": right[199].tolist(), "actual": actual[199].tolist()}
    assert (result["mismatches"], result["hints"], result["notes"]) == (1, [], ["the largest difference is 1 LSB"])


@pytest.mark.parametrize("key, value", [
    ("cic.offset", -47), ("cic.offset", 23), ("cic.stages", 4), ("cic.decimation", 16), ("cic.differential_delay", 2),
    ("cic.output_bits", 18), ("cic.pruning", "hogenauer"), ("cic.accumulator_bits", 32), ("mixer.shift", "+fs/4"),
    ("mixer.start_phase", 3), ("cic.gain_correction", True),
])
def test_a_hint_is_a_set_that_makes_the_data_match(bench, compare, codes, key, value):
    actual = bench.outputs(DESIGN | {key: value}, codes)
    hints = compare(actual)["hints"]
    assert {"key": key, "value": str(value).lower()} in hints
    for hint in hints:
        compare(actual, "--set", f"{hint['key']}={hint['value']}", status=0)


def test_a_far_offset_is_found_through_a_fir(bench, compare, codes):
    design = DESIGN | {"fir.taps": 11, "fir.decimation": 2}
    hints = compare(bench.outputs(design | {"cic.offset": -33}, codes), design=design)["hints"]
    assert hints == [{"key": "cic.offset", "value": "-33"}]


def test_a_narrow_accumulator_is_named_where_no_single_key_gives_it(bench, compare, codes):
    narrow = {key: value for key, value in DESIGN.items() if key != "cic.output_bits"}
    narrow |= {"cic.accumulator_bits": 20, "cic.output_steps": [{"shift": 7, "bits": 16}]}
    assert "accumulator had 20 bits" in compare(bench.outputs(narrow, codes))["notes"][0]


@pytest.mark.parametrize("spoil, words", [
    (lambda y: y[:, ::-1], "I and Q are swapped in the output"),
    (lambda y: y * [1, -1], "conjugate"),
    (lambda y: y * [1, -1] - [0, 1], "conjugate"),
    (lambda y: -y, "negated"),
    (lambda y: np.delete(y, 57, axis=0), "1 output sample(s) were lost at index 57"),
    (lambda y: np.insert(y, 58, y[57], axis=0)[:-1], "1 output sample(s) were repeated at index 58"),
])
def test_a_note_names_a_fault_in_the_output(compare, right, spoil, words):
    assert words in " ".join(compare(spoil(right))["notes"])


@pytest.mark.parametrize("spoil, words", [
    (lambda x: x[:, ::-1], "I and Q are swapped in the input"),
    (lambda x: np.delete(x, 703, axis=0), "input sample was lost at or shortly before index 703"),
    (lambda x: np.insert(x, 703, x[703], axis=0), "input sample was repeated at or shortly before index 703"),
])
def test_a_note_names_a_fault_in_the_input(bench, compare, codes, spoil, words):
    assert words in " ".join(compare(bench.outputs(DESIGN, spoil(codes)))["notes"])


def test_x_never_passes_for_zero(bench, compare):
    design = DESIGN | {"cic.offset": -30}
    rows = [f"{i & 0xFFFF:04x} {q & 0xFFFF:04x}" for i, q in bench.outputs(design, bench.noise(DESIGN, 2000))]
    assert rows[1] == "0000 0000"
    rows[1] = "0000 xxZz"
    (bench.folder / "actual.hex").write_text("\n".join(rows))
    result = compare("actual.hex", design=design)
    assert result["first_mismatch"] == {"index": 1, "expected": [0, 0], "actual": None}
    assert "X or Z" in result["notes"][0] and result["hints"] == []


def test_junit_holds_the_verdict_whatever_the_file_is_called(bench, compare, right):
    name = bench.save("<a> & \"b\"\x01.txt", right + 1)
    compare(name, "--junit", "result.xml")
    case = ElementTree.parse(bench.folder / "result.xml").find("testsuite/testcase")
    assert case.get("name") == '<a> & "b"?.txt' and "200 of 200" in case.find("failure").get("message")
    compare(right, "--junit", "result.xml", status=0)
    assert ElementTree.parse(bench.folder / "result.xml").find(".//failure") is None
    compare(right, "--junit", "actual.txt", status=2)
    assert np.array_equal(bench.load("actual.txt"), right)
