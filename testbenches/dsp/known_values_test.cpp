#include <fmt/core.h>

#include <boost/test/unit_test.hpp>

#include "blocks/cic/cic.h"
#include "blocks/mixer/mixer.h"
#include "stage/names.h"
#include "stage/rounding.h"
#include "support/definition.h"
#include "support/designs.h"

using namespace qddc;
using Codes = std::vector<std::int64_t>;

namespace {

std::vector<Iq> run(const std::string& keys, const Codes& codes) {
    return test::by_definition(test::design(keys), codes);
}

std::string text(const std::vector<Iq>& samples) {
    std::string all;
    for (const auto& [i, q] : samples) all += fmt::format("({}, {})", i, q);
    return all;
}

/// The real outputs, with spaces between them.
std::string reals(const std::string& keys, const Codes& codes) {
    std::string all;
    for (const Iq sample : run(keys, codes)) all += fmt::format("{}{}", all.empty() ? "" : " ", sample.i);
    return all;
}

const std::string three_by_four = " cic.stages=3 cic.decimation=4";

}  // namespace

BOOST_AUTO_TEST_SUITE(known_values)

BOOST_AUTO_TEST_CASE(each_shift_swaps_and_negates_as_its_table_says) {
    const Codes codes = {1, 2, 1, 2, 1, 2, 1, 2};
    const std::string keys = "adc.bits=8 adc.complex=true mixer.shift=";
    BOOST_TEST(text(run(keys + "-fs/4", codes)) == "(1, 2)(2, -1)(-1, -2)(-2, 1)");
    BOOST_TEST(text(run(keys + "+fs/4", codes)) == "(1, 2)(-2, 1)(-1, -2)(2, -1)");
    BOOST_TEST(text(run(keys + "fs/2", codes)) == "(1, 2)(-1, -2)(1, 2)(-1, -2)");
    BOOST_TEST(text(run(keys + "-fs/4 mixer.start_phase=5", codes)) == "(2, -1)(-1, -2)(-2, 1)(1, 2)");
}

BOOST_AUTO_TEST_CASE(negating_the_most_negative_code) {
    const std::string keys = "adc.bits=8 mixer.shift=-fs/4 mixer.negation=";
    BOOST_TEST(text(run(keys + "widen", Codes(4, -128))) == "(-128, 0)(0, 128)(128, 0)(0, -128)");
    BOOST_TEST(text(run(keys + "wrap", Codes(4, -128))) == "(-128, 0)(0, -128)(-128, 0)(0, -128)");
    BOOST_TEST(text(run(keys + "saturate", Codes(4, -128))) == "(-128, 0)(0, 127)(127, 0)(0, -128)");
}

BOOST_AUTO_TEST_CASE(inverting_instead_of_negating_makes_dc) {
    BOOST_TEST(run("adc.bits=8 mixer.shift=-fs/4 mixer.negation=invert" + three_by_four, Codes(32, 0)).back() ==
               (Iq{-16, -16}));
}

BOOST_AUTO_TEST_CASE(a_constant_settles_at_the_filters_gain) {
    BOOST_TEST(run("adc.bits=12 cic.stages=3 cic.decimation=64", Codes(512, 2047)).back().i == 536608768);
    BOOST_TEST(reals("adc.bits=8 cic.stages=3 cic.decimation=5", Codes(20, 127)) == "4445 14605 15875 15875");
    BOOST_TEST(run("adc.bits=8" + three_by_four, Codes(32, -128)).back().i == -8192);
    BOOST_TEST(reals("adc.bits=2" + three_by_four, Codes(16, 1)) == "20 60 64 64");
}

BOOST_AUTO_TEST_CASE(hogenauers_example_on_a_constant) {
    BOOST_TEST(reals("adc.bits=16 cic.stages=4 cic.decimation=25 cic.output_bits=16 cic.pruning=hogenauer",
                     Codes(125, 32767)) == "1278 13182 23621 24412 24412");
}

BOOST_AUTO_TEST_CASE(the_offset_picks_the_decimation_phase) {
    Codes impulse(16, 0);
    impulse[0] = 1;
    const std::string keys = "adc.bits=8" + three_by_four + " cic.offset=";
    BOOST_TEST(reals(keys + "0", impulse) == "1 12 3 0");
    BOOST_TEST(reals(keys + "1", impulse) == "3 12 1 0");
    BOOST_TEST(reals(keys + "2", impulse) == "6 10 0 0");
    BOOST_TEST(reals(keys + "3", impulse) == "10 6 0 0");
    BOOST_TEST(reals(keys + "-3", impulse) == "0 3 12 1");
    BOOST_TEST(reals(keys + "5", impulse) == "12 1 0");
}

BOOST_AUTO_TEST_CASE(a_new_decimation_waits_for_an_output_that_is_not_withheld) {
    const auto cic = test::design("adc.bits=8 cic.stages=1 cic.decimation=4 cic.offset=9").stages[1]->block();
    dynamic_cast<CicDecimator&>(*cic).set_decimation(3, false);
    std::string outputs;
    for (int n = 0; n < 16; ++n) {
        Samples results;
        cic->process({1, 0}, results);
        for (const Iq output : results) outputs += fmt::format("{} on {}, ", output.i, n);
    }
    BOOST_TEST(outputs == "4 on 9, 3 on 12, 3 on 15, ");
}

BOOST_AUTO_TEST_CASE(rounding_makes_dc) {
    const auto sum = [](Rounding rounding) {
        Sample total = 0;
        for (Sample v = -8; v < 8; ++v) total += shift_rounded(v, 2, rounding);
        return total;
    };
    BOOST_TEST(sum(Rounding::floor) == -8);
    BOOST_TEST(sum(Rounding::half_up) == 0);
    BOOST_TEST(sum(Rounding::half_even) == -2);
}

BOOST_AUTO_TEST_CASE(each_rounding_rule_on_ties_and_between_them) {
    // -2.5, -1.75, -1.5, -1.25, 1.25, 1.5, 1.75, 2.5
    const char* expected[] = {"-3 -2 -2 -2 1 1 1 2 ", "-2 -1 -1 -1 1 1 1 2 ", "-2 -2 -1 -1 1 2 2 3 ",
                              "-3 -2 -2 -1 1 1 2 2 ", "-3 -2 -2 -1 1 2 2 3 ", "-2 -2 -1 -1 1 1 2 2 ",
                              "-2 -2 -2 -1 1 2 2 2 ", "-3 -2 -1 -1 1 1 2 3 "};
    for (std::size_t rule = 0; rule < rounding_names.size(); ++rule) {
        std::string rounded;
        for (const Sample v : {-10, -7, -6, -5, 5, 6, 7, 10})
            rounded += fmt::format("{} ", shift_rounded(v, 2, static_cast<Rounding>(rule)));
        BOOST_TEST(rounded == expected[rule], rounding_names[rule] << " gave " << rounded);
    }
}

BOOST_AUTO_TEST_CASE(a_slipped_sample_turns_the_phase) {
    const Iq expected[] = {{3200, 0}, {0, -3200}, {-3200, 0}, {0, 3200}};
    for (std::size_t delay = 0; delay < 4; ++delay) {
        Codes codes(delay, 0);
        for (int turn = 0; turn < 8; ++turn) codes.insert(codes.end(), {100, 0, -100, 0});
        BOOST_TEST(run("adc.bits=8 mixer.shift=-fs/4" + three_by_four, codes).back() == expected[delay]);
    }
}

BOOST_AUTO_TEST_CASE(pruning_error_flips_the_sign_at_full_scale_until_it_is_mended) {
    Codes codes(96, -32768);
    codes[0] = 16;
    const std::string keys = "adc.bits=16 cic.stages=4 cic.decimation=16 ";
    BOOST_TEST(reals(keys + "cic.output_bits=16 cic.pruning=hogenauer", codes) ==
               "-1530 -17068 -31578 32767 -32768 32767");
    BOOST_TEST(
        reals(keys + "cic.accumulator_bits=33 cic.pruning=[1,4,7,10,11,12,13,14] cic.output_steps=[{shift=2,bits=16}]",
              codes) == "-1530 -17068 -31578 -32768 -32768 -32768");
}

BOOST_AUTO_TEST_SUITE_END()
