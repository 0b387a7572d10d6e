#include "blocks/mixer/mixer.h"

#include "blocks/mixer/tables.h"
#include "design/cost.h"
#include "design/overflow_counts.h"
#include "design/response.h"
#include "known.h"
#include "stage/names.h"

using namespace qddc;
using test::check_refusal;
using test::outputs;

namespace {

std::string random_rows(test::Chance& chance, std::int64_t rows, std::int64_t peak) {
    std::string text = "[[1,-1]";
    while (--rows > 0) {
        const auto c = chance.between(-peak, peak);
        text += fmt::format(",[{},{}]", c, chance.between(-peak, peak));
    }
    return text + ']';
}

const test::Drawing mixer_drawing("mixer", [](test::Draw& draw) {
    test::Chance& chance = draw.chance;
    const auto form = chance.between(0, draw.is_gentle ? 2 : 5);
    draw.has_output_keys = form == 1 || form == 2 || form == 3;
    if (form == 1) {
        const int phase_bits = draw.phase();
        if (draw.is_gentle) return;
        if (chance.one_in(5))
            return draw.set("table", random_rows(chance, 1 << chance.between(2, std::min(phase_bits, 4)), 300));
        draw.set("table_bits", chance.between(2, std::min(phase_bits, 10)));
        draw.maybe(3, "table_offset", 0.5);
    } else if (form == 2) {
        draw.set("shift", draw.for_streams([&] {
            const auto p = chance.between(-9, 9);
            return fmt::format("'{:+}fs/{}'", p, draw.is_gentle ? chance.between(2000, 4000) : chance.between(1, 40));
        }));
    } else if (form == 3) {
        draw.set("table", random_rows(chance, chance.between(1, 80), chance.among({3, 30000})));
    } else if (form == 4) {
        draw.set("sequence", random_rows(chance, chance.between(1, 8), 1));
    } else {
        draw.set("shift", draw.for_streams([&] {
            return chance.among({"'-fs/4'", "'-fs/4'", "'+fs/4'", "'fs/2'", "'none'"});
        }));
    }
    if (draw.is_gentle) return;
    if (form == 1 || form == 2) {
        draw.maybe(2, "amplitude_bits", chance.between(2, 24));
        draw.maybe(3, "table_rounding", chance.among({"zero", "half_up", "half_even", "floor"}));
        draw.maybe(3, "quarter_wave", true);
    }
    if (!draw.has_output_keys) draw.maybe(2, "negation", chance.among(negation_names));
    if (form != 1) draw.maybe(2, "start_phase", chance.between(0, 9));
});

/// The factors themselves, from a constant 1.
std::string factors(const std::string& keys, std::size_t samples) {
    return outputs("adc.bits=2 mixer.output_steps=[{}] " + keys, std::vector<std::int64_t>(samples, 1));
}

}  // namespace

BOOST_AUTO_TEST_SUITE(mixer)

BOOST_AUTO_TEST_CASE(a_fraction_of_fs_has_exact_phases_and_rounds_a_tie_away_from_zero) {
    // 7 cos 30 degrees is 6.06, and 7 cos 60 degrees exactly 3.5.
    BOOST_TEST(factors("mixer.shift=-fs/12 mixer.amplitude_bits=4", 5) == "7 0 6 -4 4 -6 0 -7 -4 -6");
    BOOST_TEST(factors("mixer.shift=5fs/12 mixer.amplitude_bits=4 mixer.start_phase=1", 2) == "-6 4 4 -6");
    BOOST_TEST(test::design("adc.bits=8 adc.sample_rate=33e6 mixer.shift=-7fs/33").mixer->shift_hz == -7e6,
               boost::test_tools::tolerance(1e-15));
}

BOOST_AUTO_TEST_CASE(the_phase_keys_pick_the_rows) {
    const std::string table = "mixer.table=[[10,11],[20,21],[30,31],[40,41]] ";
    BOOST_TEST(factors(table + "mixer.phase_bits=3 mixer.phase_step=3 mixer.phase_offset=1", 4) ==
               "10 11 30 31 40 41 20 21");
    BOOST_TEST(factors(table + "mixer.start_phase=7", 3) == "40 41 10 11 20 21");
}

BOOST_AUTO_TEST_CASE(a_computed_table_can_lie_between_the_angles_and_be_cut) {
    // 127 cos 45 degrees is 89.8.
    const std::string keys = "mixer.phase_bits=2 mixer.phase_step=1 mixer.amplitude_bits=8 ";
    BOOST_TEST(factors(keys + "mixer.table_offset=0.5 mixer.table_rounding=zero", 3) == "89 89 -89 89 -89 -89");
    BOOST_TEST(factors(keys + "mixer.table_offset=0.5 mixer.table_rounding=floor", 2) == "89 89 -90 89");
    BOOST_TEST(factors(keys + "mixer.table_rounding=floor", 4) == "127 0 0 127 -127 0 0 -127");
}

BOOST_AUTO_TEST_CASE(a_table_of_ones_own_says_which_way_it_shifts) {
    const std::string backwards = "adc.bits=8 adc.sample_rate=16 mixer.table=[[9,0],[0,-9],[-9,0],[0,9]] ";
    BOOST_TEST(test::design(backwards).mixer->shift_hz == -4);
    BOOST_TEST(test::design(backwards + "mixer.shift=1").mixer->shift_hz == -1);
}

BOOST_AUTO_TEST_CASE(a_quarter_wave_changes_the_cost_and_never_the_bits) {
    const std::string keys = "mixer.shift=3.1e6 mixer.table_bits=10 ";
    BOOST_TEST(factors(keys + "mixer.quarter_wave=true", 200) == factors(keys, 200));
    const auto memory = [&](const char* more) {
        return block_costs(test::design("adc.bits=8 " + keys + more))[1].cost.memory_bits;
    };
    BOOST_TEST(memory("") == 1024 * 2 * 16);
    BOOST_TEST(memory("mixer.quarter_wave=true") == 256 * 2 * 15);
    BOOST_TEST(memory("mixer.quarter_wave=true mixer.table_rounding=floor") == memory(""));
}

BOOST_AUTO_TEST_CASE(a_list_of_shifts_fans_one_stream_out) {
    BOOST_TEST(outputs("adc.bits=8 mixer.shift=['-fs/4','fs/2']", {1, 2}) == "1 0 1 0 0 -2 -2 0");
}

BOOST_AUTO_TEST_CASE(keys_of_another_form_are_refused) {
    check_refusal("adc.bits=8 mixer.phase_offset=1", "only a general mixer");
    check_refusal("adc.bits=8 mixer.shift=-fs/8 mixer.phase_bits=16", "a fraction of Fs has a counter");
    check_refusal("adc.bits=8 mixer.shift=-fs/65537", "limit of 65536");
    check_refusal("adc.bits=8 mixer.table=[[1,0],[0,1],[1,1]] mixer.phase_step=5", "has 3 rows");
    check_refusal("adc.bits=8 mixer.table=[[1,0]] mixer.phase_bits=5", "played in turn");
    check_refusal("adc.bits=8 mixer.phase_bits=4 mixer.phase_step=16", "from -8 to 15");
}

BOOST_AUTO_TEST_CASE(a_table_of_the_angles_between_its_rows_has_quarter_symmetry_too) {
    BOOST_TEST(has_quarter_symmetry({{7, 3}, {3, 7}, {-3, 7}, {-7, 3}, {-7, -3}, {-3, -7}, {3, -7}, {7, -3}}));
    BOOST_TEST(!has_quarter_symmetry({{7, 2}, {3, 7}, {-2, 7}, {-7, 3}, {-7, -2}, {-3, -7}, {2, -7}, {7, -3}}));
}

BOOST_AUTO_TEST_CASE(once_it_may_drop_samples_its_zeros_protect_no_later_sum) {
    // Four samples in a row give x0 - x2, which fits 9 bits. Any four do not.
    const std::string keys = "adc.bits=8 mixer.shift=-fs/4 cic.stages=1 cic.decimation=4 cic.accumulator_bits=9 ";
    BOOST_TEST(!OverflowCounts(test::design(keys)).meters()[2].may_wrap);
    BOOST_TEST(OverflowCounts(test::design(keys + "mixer.when_full=drop")).meters()[2].may_wrap);
}

BOOST_AUTO_TEST_SUITE_END()
