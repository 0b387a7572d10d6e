#include <fmt/core.h>

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "design/bounds.h"
#include "design/release_1.h"
#include "design/response.h"
#include "design/warnings.h"
#include "support/definition.h"
#include "support/designs.h"

using namespace qddc;
using test::design;
using test::receiver;

namespace {

std::string stage_bits(const Design& pruned) {
    std::string text = fmt::format("{}:", pruned.cic->accumulator_bits);
    for (int stage = 0; stage < 2 * pruned.cic->stages; ++stage)
        text += fmt::format(" {}", pruned.cic->stage_bits(stage));
    return text;
}

std::string hogenauer(int n, int r, int m, int bits_in, int bits_out) {
    return stage_bits(
        design(fmt::format("adc.bits={} cic.stages={} cic.decimation={} cic.differential_delay={} "
                           "cic.output_bits={} cic.pruning=hogenauer",
                           bits_in, n, r, m, bits_out)));
}

bool warns(const Design& checked, const std::string& code) {
    const auto warnings = design_warnings(checked);
    return std::any_of(warnings.begin(), warnings.end(), [&](const Warning& warning) { return warning.code == code; });
}

/// The same arithmetic with room to spare in every register, saturating or not.
Design with_room(Design roomy) {
    roomy.cic->accumulator_bits += 20;
    for (auto& step : roomy.cic->output_steps) step.bits += step.overflow == Overflow::wrap ? 20 : 0;
    if (roomy.mixer && roomy.mixer->negation == Negation::wrap) roomy.mixer->negation = Negation::widen;
    return following_named_blocks(roomy);
}

/// Whether any of all the inputs of `length` samples gives other outputs than it would with room to spare.
bool some_input_wraps(const Design& small, int length) {
    const Design roomy = with_room(small);
    std::vector<std::int64_t> codes(static_cast<std::size_t>(length));
    for (std::int64_t input = 0; input < std::int64_t{1} << (length * small.adc.bits); ++input) {
        for (int n = 0; n < length; ++n)
            codes[n] = small.adc.min_code() + (input >> (n * small.adc.bits)) % (1 << small.adc.bits);
        if (test::by_definition(small, codes) != test::by_definition(roomy, codes)) return true;
    }
    return false;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(widths)

BOOST_AUTO_TEST_CASE(hogenauer_pruning_gives_the_published_widths) {
    BOOST_TEST(hogenauer(4, 25, 1, 16, 16) == "35: 34 29 26 22 21 20 19 18");  // Hogenauer 1981, the design example
    BOOST_TEST(hogenauer(3, 32, 2, 8, 10) == "26: 26 21 16 14 13 12");
    BOOST_TEST(hogenauer(2, 20, 1, 16, 16) == "25: 24 20 19 18");
    BOOST_TEST(hogenauer(5, 100, 1, 16, 20) == "50: 50 45 39 34 29 26 25 24 23 23");
}

BOOST_AUTO_TEST_CASE(hogenauer_prunes_nothing_if_the_output_is_not_cut) {
    BOOST_TEST(stage_bits(receiver("cic.stages=1 cic.pruning=hogenauer")) == "19: 19 19");
}

BOOST_AUTO_TEST_CASE(growth_is_counted_in_integers) {
    BOOST_TEST(design("adc.bits=12 cic.stages=3 cic.decimation=64").cic->accumulator_bits == 30);
    BOOST_TEST(design("adc.bits=16 cic.stages=4 cic.decimation=216").cic->accumulator_bits == 48);
    BOOST_TEST(design("adc.bits=32 cic.stages=12 cic.decimation=65536").cic->accumulator_bits == 224);
    BOOST_TEST(design("adc.bits=32 cic.stages=12 cic.decimation=65536").output.bits == 64);
}

BOOST_AUTO_TEST_CASE(a_width_holds_just_the_values_that_its_block_can_give) {
    BOOST_TEST(receiver().mixer->output.bits == 15);
    for (const std::string rule : {"wrap", "saturate", "invert"}) {
        BOOST_TEST(receiver("mixer.negation=" + rule).mixer->output.bits == 14);
    }
    BOOST_TEST(receiver("mixer.shift=none").mixer->output.bits == 14);
    BOOST_TEST(receiver("adc.complex=true mixer.sequence=[[-1,-1]]").mixer->output.bits == 16);
    BOOST_TEST(design("adc.bits=14 adc.coding=unsigned").output.bits == 15);
    BOOST_TEST(!receiver("mixer.shift=fs/2").output.complex);
}

BOOST_AUTO_TEST_CASE(droop_and_alias_rejection_match_the_exact_response) {
    const Design large = design("adc.bits=16 cic.stages=4 cic.decimation=25");
    const Design small = design("adc.bits=16 cic.stages=4 cic.decimation=4");
    BOOST_CHECK_SMALL(ChainResponse(large).droop_db() - 0.896, 0.0005);
    BOOST_CHECK_SMALL(ChainResponse(large).alias_rejection_db() - 68.44, 0.005);
    BOOST_CHECK_SMALL(ChainResponse(small).droop_db() - 0.842, 0.0005);
    BOOST_CHECK_SMALL(ChainResponse(small).alias_rejection_db() - 65.73, 0.005);
}

BOOST_AUTO_TEST_CASE(the_textbook_widths_waste_two_bits) {
    BOOST_CHECK_SMALL(ChainResponse(receiver()).gain_db() - 20 * std::log10(0.25), 1e-9);
    BOOST_TEST(headroom_bits(receiver()) == 2);
    BOOST_TEST(receiver("cic.accumulator_bits=minimal").cic->accumulator_bits == 29);
    BOOST_TEST(!warns(receiver(), "unused-headroom"));
    BOOST_TEST(warns(receiver("cic.output_bits=16"), "unused-headroom"));
    BOOST_TEST(!warns(receiver("cic.output_bits=16 cic.accumulator_bits=minimal"), "unused-headroom"));
}

BOOST_AUTO_TEST_CASE(group_delay_counts_each_filter_and_a_negative_offset) {
    BOOST_TEST(ChainResponse(receiver()).group_delay_samples() == 30);
    BOOST_TEST(ChainResponse(receiver("cic.offset=-7 cic.differential_delay=2")).group_delay_samples() == 69);
    BOOST_TEST(ChainResponse(receiver("fir.coefficients=[1,2,2,1]")).group_delay_samples() == 30 + 1.5 * 16);
}

BOOST_AUTO_TEST_CASE(overflow_is_warned_of_where_it_can_happen) {
    const std::string full = "adc.bits=16 cic.stages=4 cic.decimation=16 ";
    BOOST_TEST(warns(design(full + "cic.output_bits=16 cic.pruning=hogenauer"), "may-overflow"));
    BOOST_TEST(!warns(design(full + "cic.accumulator_bits=33 cic.pruning=[1,4,7,10,11,12,13,14] "
                                    "cic.output_steps=[{shift=2,bits=16}]"),
                      "may-overflow"));
    BOOST_TEST(!warns(receiver(), "may-overflow"));
    BOOST_TEST(warns(receiver("cic.accumulator_bits=28"), "may-overflow"));
    BOOST_TEST(warns(receiver("mixer.negation=wrap"), "may-overflow"));
    BOOST_TEST(warns(design(full + "cic.output_bits=12 cic.rounding=half_up cic.overflow=wrap"), "may-overflow"));
    BOOST_TEST(!warns(design(full + "cic.output_bits=12 cic.rounding=half_up"), "may-overflow"));
}

BOOST_AUTO_TEST_CASE(scaling_that_ruins_the_signal_is_warned_of) {
    const std::string corrected = "cic.gain_correction=true cic.output_bits=12 ";
    BOOST_TEST(!warns(receiver(corrected + "fir.taps=11"), "too-much-gain"));
    BOOST_TEST(warns(receiver(corrected + "adc.coding=unsigned mixer="), "too-much-gain"));
    BOOST_TEST(!warns(receiver("cic.output_steps=[{shift=16,bits=13}]"), "too-much-gain"));
    BOOST_TEST(warns(receiver("cic.output_steps=[{shift=15,bits=13}] fir.coefficients=[1,2]"), "too-much-gain"));
    BOOST_TEST(warns(receiver("fir.coefficients=[3,3] fir.output_steps=[{bits=31}]"), "too-much-gain"));
    BOOST_TEST(warns(receiver(corrected + "cic.pruning=hogenauer"), "pruning-noise"));
    BOOST_TEST(!warns(receiver(corrected + "cic.pruning=hogenauer cic.accumulator_bits=minimal"), "pruning-noise"));
}

BOOST_AUTO_TEST_CASE(no_input_wraps_a_small_design_without_the_warning) {
    test::Chance chance(7);
    int silent = 0;
    int wrapping = 0;
    for (int trial = 0; trial < 400; ++trial) {
        const int bits = chance.among({1, 2, 2, 3});
        std::string keys = fmt::format("adc.bits={} cic.stages=2 cic.overflow=wrap", bits);
        for (const auto& options : std::vector<std::vector<const char*>>{
                 {"adc.coding=unsigned", "", ""},
                 {"mixer.shift=-fs/4", "mixer.shift=fs/2", "mixer.shift=none", "mixer.sequence=[[1,1],[0,-1],[-1,0]]"},
                 {"mixer.negation=wrap", "mixer.negation=invert", "mixer.negation=saturate", "", ""},
                 {"cic.decimation=2", "cic.decimation=3"},
                 {"cic.offset=0", "cic.offset=-1", ""},
                 {"cic.accumulator_bits=minimal", "cic.accumulator_bits=4", "cic.accumulator_bits=5", ""},
                 {"cic.pruning=[0,1,1,2]", "cic.pruning=[1,1,1,1]", "cic.pruning=[0,0,0,1]", "cic.pruning=[0,0,2,2]",
                  ""},
                 {"cic.pruning_rounding=half_up", "cic.pruning_rounding=half_down", ""},
                 {"cic.output_bits=2 cic.rounding=half_up", "cic.output_bits=3 cic.rounding=half_odd", ""}}) {
            keys += std::string(" ") + chance.among(options);
        }
        if (bits == 1) keys += " cic.accumulator_bits=" + std::string(chance.among({"3", "4", "minimal"}));
        const Design small = design(keys);
        const bool wraps = some_input_wraps(small, bits == 3 ? 4 : bits == 2 ? 6 : 10);
        BOOST_TEST((warns(small, "may-overflow") || !wraps), keys);
        silent += warns(small, "may-overflow") ? 0 : 1;
        wrapping += wraps ? 1 : 0;
    }
    BOOST_TEST_MESSAGE(silent << " designs had no warning, and " << wrapping << " were seen to wrap");
    BOOST_TEST(silent > 80);
    BOOST_TEST(wrapping > 80);
}

BOOST_AUTO_TEST_CASE(where_the_bound_is_tight_it_warns_of_just_the_designs_that_wrap) {
    const std::pair<const char*, bool> cases[] = {
        {"cic.pruning=[0,1]", false},
        {"adc.coding=unsigned cic.pruning=[1,1] cic.pruning_rounding=half_down", false},
        {"adc.coding=unsigned cic.pruning=[1,1] cic.pruning_rounding=half_up", true},
        // The sums are -4 to 2, so their negatives need a fourth bit.
        {"cic.output_steps=[{multiply=-1,bits=3,overflow='wrap'}]", true},
        {"cic.output_steps=[{multiply=-1,bits=4,overflow='wrap'}]", false}};
    for (const auto& [keys, wraps] : cases) {
        const Design small = design(std::string("adc.bits=2 cic.stages=1 cic.decimation=2 ") + keys);
        BOOST_TEST(some_input_wraps(small, 6) == wraps, keys);
        BOOST_TEST(warns(small, "may-overflow") == wraps, keys);
    }
}

BOOST_AUTO_TEST_CASE(the_minimal_width_follows_the_taps_that_meet_the_mixers_zeros) {
    // Of the taps 1, 2, 1, an even offset puts a 1 on the only sample in four that passes, and an odd one the 2.
    const std::string keys =
        "adc.bits=8 mixer.sequence=[[1,0],[0,0],[0,0],[0,0]] cic.stages=2 cic.decimation=2 "
        "cic.accumulator_bits=minimal cic.offset=";
    BOOST_TEST(design(keys + "0").cic->accumulator_bits == 8);
    BOOST_TEST(design(keys + "1").cic->accumulator_bits == 9);
}

BOOST_AUTO_TEST_CASE(the_minimal_width_makes_room_for_a_rounding_carry_only_where_that_stops_a_wrap) {
    // The sums are -8 to 6. The top two of four bits round 6 / 4 up to 2, which they cannot hold; those of five give 1.
    const std::pair<const char*, int> cases[] = {
        {"cic.output_bits=2 cic.overflow=wrap cic.rounding=half_up", 5},
        {"cic.output_bits=2 cic.overflow=wrap cic.rounding=half_down", 4},
        {"cic.output_bits=2 cic.overflow=saturate cic.rounding=half_up", 4},
        {"cic.output_steps=[{shift=2,bits=2,overflow='wrap',rounding='half_up'}]", 4}};
    for (const auto& [keys, bits] : cases) {
        const std::string filter = "adc.bits=3 cic.stages=1 cic.decimation=2 cic.accumulator_bits=minimal ";
        BOOST_TEST(design(filter + keys).cic->accumulator_bits == bits, keys);
    }
}

BOOST_AUTO_TEST_CASE(an_oscillator_takes_the_nearest_step) {
    // Four bits of phase at 16 MS/s step by 1 MHz.
    const std::string keys = "adc.bits=8 adc.sample_rate=16e6 mixer.phase_bits=4 mixer.shift=";
    BOOST_TEST(design(keys + "1.4e6").mixer->shift_hz == 1e6);
    BOOST_TEST(design(keys + "1.6e6").mixer->shift_hz == 2e6);
    BOOST_TEST(design(keys + "-1.6e6").mixer->shift_hz == -2e6);
}

BOOST_AUTO_TEST_CASE(gain_correction_makes_the_gain_one) {
    for (const int decimation : {5, 16, 25, 1000}) {
        const Design corrected =
            receiver(fmt::format("cic.decimation={} cic.gain_correction=true cic.output_bits=16", decimation));
        std::vector<std::int64_t> tone;
        for (int n = 0; n < 6 * decimation; ++n) tone.push_back(n % 2 == 1 ? 0 : n % 4 == 0 ? 4096 : -4096);
        BOOST_CHECK_SMALL(ChainResponse(corrected).gain_db(), 1e-4);
        BOOST_TEST(corrected.cic->output_steps.front().multiply < 1 << 17);
        // With an odd decimation, the image at Fs/2 leaks through with alternating signs.
        const auto outputs = test::by_definition(corrected, tone);
        BOOST_TEST(std::abs(outputs[4].i + outputs[5].i - 2 * 16384) <= 2);
    }
}

BOOST_AUTO_TEST_SUITE_END()
