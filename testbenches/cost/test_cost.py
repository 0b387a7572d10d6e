"""The cost that describe gives, against counts worked out from the architecture in docs/cost.md."""
import pytest

FIGURES = ["flip_flops", "adder_bits", "multipliers", "memory_bits", "adders_in_series", "luts"]
POINTERS = 2 + 2 + 2 + 3  # Of a FIFO of 4: head, read address, tail and level.
COMPENSATOR = ["cic.output_bits=16", "fir.taps=21", "fir.decimation=2"]
RETUNED = ["mixer.shift=-61.9 MHz", "changes=[{sample = 9, key = 'mixer.shift', value = '1 MHz'}]"]


@pytest.fixture
def cost(qddc, root):
    """Of a 14-bit real ADC, an Fs/4 mixer and a CIC with N = 4 and R = 16, whose stages have 31 bits."""
    def with_settings(*settings):
        options = [word for setting in settings for word in ("--set", setting)]
        return qddc.json("describe", root / "examples/receiver.toml", *options)["cost"]
    return with_settings


def test_the_text_has_the_same_figures(qddc, root, cost):
    text = qddc("describe", root / "examples/receiver.toml", *(f"--set={setting}" for setting in RETUNED)).stdout
    whole = cost(*RETUNED)
    assert ["in", "all", *(str(whole[figure]) for figure in FIGURES)] in [line.split() for line in text.splitlines()]
    assert "{luts} LUTs, {flip_flops} flip-flops, {dsp48} DSP48, {bram18} BRAM18".format(**whole["xilinx7"]) in text
    assert f"{whole['family']} LUTs" in text and "not checked by synthesis: mixer" in text
