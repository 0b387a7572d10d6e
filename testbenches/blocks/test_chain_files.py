"""A chain as its user writes it: coefficients from files, the messages for a bad chain, and the warnings' advice."""
import io

import numpy as np
import pytest

ADC = "adc = {sample_rate = 1e6, bits = 12}\n"
TAPS = [-7, 0, 300, 1023, -1024, 12, -1]


def npy(values):
    stream = io.BytesIO()
    np.save(stream, np.array(values))
    return stream.getvalue()


TAP_FILES = {
    "h.txt": "\n".join(map(str, TAPS)).encode(),
    "row.csv": ("\ufeff" + ", ".join(map(str, TAPS)) + "\r\n").encode(),
    "matlab.txt": "".join(f"{tap:16.7e}\n" for tap in TAPS).encode(),
    "h.coe": f"; a comment\nradix = 10;\ncoefdata =\n{', '.join(map(str, TAPS))};\n".encode(),
    "hex.coe": f"radix=16;\ncoefficient_width=12;\ncoefdata={','.join(f'{t & 0xfff:03x}' for t in TAPS)};".encode(),
    "h.hex": "".join(f"{tap & 0xffff:04x}\n" for tap in TAPS).encode(),
    "h.npy": npy(TAPS),
}


def outputs(qddc, tmp_path, design, codes):
    (tmp_path / "in.txt").write_text("".join(f"{code}\n" for code in codes))
    qddc("run", design, "--input", "in.txt", "--output", "out.txt")
    return np.loadtxt(tmp_path / "out.txt", dtype=int).tolist()


def warnings_of(qddc, tmp_path, text):
    (tmp_path / "d.toml").write_text(text)
    return {warning["code"]: warning["message"] for warning in qddc.json("describe", "d.toml")["warnings"]}


@pytest.mark.parametrize("name", TAP_FILES)
def test_coefficients_come_from_a_file_beside_the_design(qddc, tmp_path, name):
    (tmp_path / "far").mkdir()
    (tmp_path / "far" / name).write_bytes(TAP_FILES[name])
    width = "coefficient_bits = 16" if name == "h.hex" else ""
    (tmp_path / "far/d.toml").write_text(f'{ADC}[fir]\ncoefficients = "{name}"\n{width}')
    assert outputs(qddc, tmp_path, "far/d.toml", [1] + [0] * 6) == TAPS


def test_a_guess_about_a_file_of_coefficients_is_told(qddc, tmp_path):
    (tmp_path / "h.coe").write_text("radix=16;\ncoefdata=3FFF0,00100,3FFF0;\n")
    text = f'{ADC}[fir]\ncoefficients = "h.coe"\n'
    assert "h.coe" in warnings_of(qddc, tmp_path, text)["width-guessed"]
    assert "width-guessed" not in warnings_of(qddc, tmp_path, text + "coefficient_bits = 18")


def test_a_vector_set_needs_no_file_of_coefficients(qddc, tmp_path):
    (tmp_path / "h.txt").write_text("0.25\n0.5\n0.25\n")
    (tmp_path / "d.toml").write_text(f'{ADC}[fir]\ncoefficients = "h.txt"')
    qddc("vectors", "d.toml", "--output", "set")
    (tmp_path / "h.txt").unlink()
    assert outputs(qddc, tmp_path, "set/design.toml", [400, 0, 0]) == [100, 200, 100]


def test_fractions_take_the_largest_scale_that_fits_and_keep_the_inputs(qddc, tmp_path):
    (tmp_path / "d.toml").write_text(f"{ADC}[fir]\ncoefficients = [-0.1, 0.5, 0.01953125]\ncoefficient_bits = 8")
    # 0.5 * 256 is one too many for 8 bits. The last is 2.5 at a scale of 128.
    described = qddc.json("describe", "d.toml")
    assert (described["fir"]["coefficients"], described["output_bits"]) == ([-13, 64, 3], 12)
    assert outputs(qddc, tmp_path, "d.toml", [1280, 0, 0]) == [-130, 640, 30]


def test_a_study_is_another_once_its_coefficients_change(qddc, tmp_path):
    (tmp_path / "s.toml").write_text(f'{ADC}fir.coefficients = "h.txt"\nsweep."fir.decimation" = [1, 2]\n'
                                     'goal.minimize = ["gain_db"]')
    for shard, taps in enumerate(["1\n2\n", "1\n3\n"]):
        (tmp_path / "h.txt").write_text(taps)
        qddc("explore", "s.toml", "--shard", f"{shard}/2", "--output", f"{shard}.csv")
    assert "0.csv" in qddc("explore", "s.toml", "--merge", "0.csv", "1.csv", status=2).stderr


def test_a_study_can_sweep_the_chain(qddc, tmp_path):
    (tmp_path / "s.toml").write_text(ADC + """
        a = {kind = "fir", coefficients = [3, 5, 7], decimation = 2}
        b = {kind = "fir", coefficients = [11, 13], decimation = 2}
        sweep.chain = [["a", "b"], ["b", "a"]]
        goal.minimize = ["multiplies_per_output"]""")
    # The first filter runs twice for each output: 2 * 3 + 2 against 2 * 2 + 3.
    result = qddc.json("explore", "s.toml", "--best", "best.toml")
    best = qddc.json("describe", "best.toml")
    assert (best["chain"], best["multiplies_per_output"], result["warnings"]) == (["b", "a"], 7, [])


@pytest.mark.parametrize("text, words", [
    ('chain = ["hb"]\n[hb1]\nkind = "scale"', ["d.toml:2", "hb", "hb1"]),
    ('chain = ["a"]\n[a]\nkind = "fri"', ["d.toml:4", "a.kind", "fir"]),
    ('chain = ["a"]\n[a]\ncoefficients = [1]', ["d.toml:3", "a.kind", "say what kind"]),
    ('chain = ["scale", "scale"]\n[scale]', ["d.toml:2", "scale", "twice"]),
    ('chain = ["cic"]\n[cic]\nkind = "fir"', ["d.toml:4", "cic.kind", "another name"]),
    ('[fir]\ncoefficients = "absent.txt"', ["d.toml:3", "fir.coefficients", "absent.txt"]),
    ('[fir]\ncoefficients = "broken.txt"', ["d.toml:3", "fir.coefficients", "broken.txt:3"]),
    ('chain = ["scale"]\n[scale]\noutput_steps = [{shift = -60}]', ["d.toml:4", "scale.output_steps", "64"]),
    (f"chain = {[f'b{k}' for k in range(33)]}", ["d.toml:2", "chain", "32"])])
def test_a_bad_chain_is_refused_with_its_line_block_and_mend(qddc, tmp_path, text, words):
    (tmp_path / "broken.txt").write_text("1\n2\nthree\n4\n")
    (tmp_path / "d.toml").write_text(ADC + text)
    message = qddc("describe", "d.toml", status=2).stderr
    assert all(word in message for word in words), message


@pytest.mark.parametrize("multipliers, is_overloaded", [(3, True), (4, False)])
def test_too_few_multipliers_overload_a_filter(qddc, tmp_path, multipliers, is_overloaded):
    # A sample comes every 4 cycles, and needs 16 products.
    text = f"""{ADC}chain = ["cic", "slow"]\ncic = {{stages = 1, decimation = 4}}
        slow = {{kind = "fir", coefficients = {[3] * 16}, multipliers = {multipliers}}}"""
    assert ("slow" in warnings_of(qddc, tmp_path, text).get("overloaded", "")) == is_overloaded
    assert (qddc.json("run", "d.toml")["timing"]["dropped_total"] > 0) == is_overloaded


def test_advice_on_scaling_names_a_key_of_the_block_at_fault(qddc, tmp_path):
    text = ADC + 'chain = ["hb"]\nhb = {kind = "fir", coefficients = [1, 2], output_steps = [{shift = 6, bits = 16}]}'
    advice = warnings_of(qddc, tmp_path, text)["unused-headroom"]
    assert "hb.output_steps" in advice and "cic" not in advice


@pytest.mark.parametrize("name, content", [("pdm.txt", b"1\n1\n-1\n1\n-1\n-1\n"), ("pdm.s8", b"\1\1\xff\1\xff\xff")])
def test_a_bipolar_bit_is_plus_or_minus_one(qddc, tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    (tmp_path / "d.toml").write_text('adc = {sample_rate = 1e6, bits = 1, coding = "bipolar"}\n'
                                     "cic = {stages = 1, decimation = 2}")
    assert qddc("run", "d.toml", "--input", name, "--output", "-").stdout.split() == ["2", "0", "-2"]
