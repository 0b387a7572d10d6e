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


def test_the_textbook_receiver_has_these_registers_and_adders(cost):
    adc, mixer, cic, fir = (cost()["blocks"][name] for name in ("adc", "mixer", "cic", "fir"))
    assert adc["flip_flops"] == 4 * 14 + POINTERS
    assert mixer["flip_flops"] == 2 + (30 + 1) + 4 * 30 + POINTERS
    assert cic["flip_flops"] == 2 * 31 * (4 + 4 + 4) + 8 + 4 + 4 * 62 + POINTERS
    assert [block["adder_bits"] for block in (adc, mixer, cic)] == [0, 15, 2 * 8 * 31]
    assert fir is None


def test_the_whole_is_the_sum_of_its_blocks_but_its_path_is_their_longest(cost):
    whole = cost("mixer.shift=-61.9 MHz", "cic.latency=0", *COMPENSATOR)
    for figure in FIGURES:
        combine = max if figure == "adders_in_series" else sum
        assert whole[figure] == combine(block[figure] for block in whole["blocks"].values()) > 0


@pytest.mark.parametrize("latency, in_series", [(0, 8), (2, 4), (4, 2), (8, 1), (20, 1)])
def test_fewer_registers_put_more_adders_in_series(cost, latency, in_series):
    assert cost(f"cic.latency={latency}")["adders_in_series"] == in_series


def test_pruning_narrows_the_adders_and_rounding_adds_more(cost):
    pruning = "cic.pruning=[0, 0, 3, 3, 3, 3, 3, 10]"
    stage_bits = 2 * 31 + 5 * 28 + 21
    assert cost(pruning)["blocks"]["cic"]["adder_bits"] == 2 * stage_bits
    assert cost(pruning, "cic.pruning_rounding=half_up")["blocks"]["cic"]["adder_bits"] == 2 * (stage_bits + 28 + 21)


def test_a_fifo_of_more_than_32_places_is_memory(cost):
    assert [cost(f"cic.fifo_depth={depth}")["memory_bits"] for depth in (32, 33)] == [0, 33 * 62]


@pytest.mark.parametrize("settings, multipliers, tables", [([], 2, 1), (["adc.complex=true"], 4, 1),
                                                           (["clock.lanes=4"], 8, 4)])
def test_the_general_mixer_needs_multipliers_and_a_table(cost, settings, multipliers, tables):
    assert (cost(*settings)["multipliers"], cost(*settings)["memory_bits"]) == (0, 0)
    general = cost("mixer.shift=-61.9 MHz", "mixer.table_bits=10", "mixer.amplitude_bits=12", *settings)
    assert (general["multipliers"], general["memory_bits"]) == (multipliers, tables * 1024 * 2 * 12)


def test_gain_correction_multiplies_unless_a_shift_will_do(cost):
    assert [cost("cic.gain_correction=true", f"cic.decimation={r}")["multipliers"] for r in (10, 16)] == [2, 0]


def test_sharing_the_firs_multipliers_shares_its_adders_too(cost):
    parallel, shared = (cost(*COMPENSATOR, *more)["blocks"]["fir"] for more in ([], ["fir.multipliers=2"]))
    assert (parallel["multipliers"], shared["multipliers"]) == (2 * 11, 2)
    assert parallel["adder_bits"] == 11 * shared["adder_bits"] > 0


def test_at_four_lanes_the_quarter_rate_mixer_is_only_wiring(cost):
    mixer = cost("clock.lanes=4")["blocks"]["mixer"]
    assert (mixer["adder_bits"], mixer["adders_in_series"]) == (0, 0)
    assert mixer["flip_flops"] == (4 * 14 + 1) + 4 * 4 * 14 + POINTERS


@pytest.mark.parametrize("settings, adder_bits", [(["clock.lanes=2"], 2 * 15), (["clock.lanes=3"], 3 * 15),
                                                  (["clock.lanes=4", "mixer.negation=saturate"], 2 * 14)])
def test_a_sign_that_changes_or_saturates_still_needs_a_negation(cost, settings, adder_bits):
    assert cost(*settings)["blocks"]["mixer"]["adder_bits"] == adder_bits


def test_an_integrator_at_four_lanes_has_eight_adders_three_deep(cost):
    cic = cost("clock.lanes=4", "mixer=")["blocks"]["cic"]
    # The first adds 14-bit inputs to each other before it adds them to 30 bits. The combs read one lane of the last.
    first, middle, last = 2 * 15 + 2 * 16 + 4 * 30, 8 * 30, 4 * 30
    assert (cic["adder_bits"], cic["adders_in_series"]) == (first + 2 * middle + last + 4 * 30, 3)


@pytest.mark.parametrize("settings, unchecked", [
    ([], []), (["clock.lanes=2"], []), ([*COMPENSATOR, "fir.multipliers=1"], []), (RETUNED, ["mixer"])])
def test_it_names_the_blocks_that_have_no_verilog_for_synthesis_to_check(cost, settings, unchecked):
    assert cost(*settings)["unchecked"] == unchecked


def test_each_family_has_the_memories_and_multipliers_that_its_data_sheet_allows(cost):
    """4096 rows of 36 bits fill 8 RAMs of 18 kbit, or 36 of 4 kbit. A DSP48 takes 25 by 18 bits."""
    keys = ["mixer.shift=-61.9 MHz", "mixer.table_bits=12", "mixer.amplitude_bits=18", "cic="]
    narrow, wide = (cost(*keys, f"adc.bits={bits}") for bits in (25, 26))
    assert (narrow["xilinx7"]["bram18"], narrow["block_rams"]) == (8, 36)
    assert (narrow["xilinx7"]["dsp48"], wide["xilinx7"]["dsp48"]) == (2, 4)


def test_the_text_has_the_same_figures(qddc, root, cost):
    text = qddc("describe", root / "examples/receiver.toml", *(f"--set={setting}" for setting in RETUNED)).stdout
    whole = cost(*RETUNED)
    assert ["in", "all", *(str(whole[figure]) for figure in FIGURES)] in [line.split() for line in text.splitlines()]
    assert "{luts} LUTs, {flip_flops} flip-flops, {dsp48} DSP48, {bram18} BRAM18".format(**whole["xilinx7"]) in text
    assert f"{whole['family']} LUTs" in text and "not checked by synthesis: mixer" in text
