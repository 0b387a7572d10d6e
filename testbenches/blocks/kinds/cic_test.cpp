#include "blocks/cic/cic.h"

#include "known.h"
#include "stage/names.h"

using namespace qddc;
using test::check_refusal;
using test::outputs;

namespace {

const test::Drawing cic_drawing("cic", [](test::Draw& draw) {
    test::Chance& chance = draw.chance;
    const auto stages = chance.between(1, draw.is_gentle || !chance.one_in(10) ? 5 : 12);
    const bool interpolates = draw.most_interpolation > 1 && chance.one_in(2);
    const auto ratio = chance.between(
        1, std::min(interpolates ? draw.most_interpolation : draw.most_decimation, chance.among({4, 16, 70})));
    draw.set("stages", stages);
    draw.set(interpolates ? "interpolation" : "decimation", ratio);
    draw.maybe(4, "differential_delay", draw.is_gentle ? 2 : chance.between(2, 4));
    draw.maybe(2, "offset", chance.between(-3 * ratio, 3 * ratio));
    if (draw.is_gentle) return;
    const bool is_narrowed = chance.one_in(5);
    if (is_narrowed)
        draw.set("accumulator_bits",
                 chance.among({"26", "31", "32", "33", "48", "64", "65", "130", "minimal", "minimal"}));
    if (interpolates || !chance.one_in(3)) return;
    draw.maybe(2, "pruning_rounding", chance.among(rounding_names));
    draw.needs_output_bits = chance.one_in(2);
    if (draw.needs_output_bits) return draw.set("pruning", "hogenauer");
    std::vector<std::int64_t> totals;
    const std::int64_t most = std::min(draw.input.bits - 1, 24);
    while (totals.size() < 2 * static_cast<std::size_t>(stages))
        totals.push_back(std::min((totals.empty() ? 0 : totals.back()) + chance.between(0, 2), most));
    draw.set("pruning", fmt::format("[{}]", fmt::join(totals, ",")));
});

}  // namespace

BOOST_AUTO_TEST_SUITE(cic)

BOOST_AUTO_TEST_CASE(an_interpolator_is_boxcars_after_stuffed_zeros) {
    const std::string keys = "adc.bits=8 cic.stages=2 cic.interpolation=3 ";
    BOOST_TEST(outputs(keys, {1, 0, 0}) == "1 2 3 2 1 0 0 0 0");
    BOOST_TEST(outputs(keys + "cic.offset=4", {1, 0, 0}) == "1 0 0 0 0");
    BOOST_TEST(outputs(keys + "cic.offset=-2", {1, 0, 0}) == "0 0 1 2 3 2 1 0 0");
    BOOST_TEST(outputs("adc.bits=8 cic.stages=1 cic.interpolation=2 cic.differential_delay=2", {5, 0, 0}) ==
               "5 5 5 5 0 0");
}

BOOST_AUTO_TEST_CASE(an_interpolator_grows_by_one_ratio_less) {
    BOOST_TEST(test::design("adc.bits=8 cic.stages=3 cic.interpolation=8").output.bits == 8 + 6);
    BOOST_TEST(test::design("adc.bits=8 cic.stages=3 cic.interpolation=5 cic.differential_delay=2").output.bits ==
               8 + 8);
    BOOST_TEST(outputs("adc.bits=8 cic.stages=3 cic.interpolation=2", {-128, -128, -128}) ==
               "-128 -384 -512 -512 -512 -512");
}

BOOST_AUTO_TEST_CASE(only_results_that_wrap_are_counted_and_not_the_integrators) {
    const auto wrapped = [](const std::string& keys, std::int64_t code) {
        Overflows counts;
        test::by_definition(test::design("adc.bits=8 cic.stages=2 cic.decimation=4 " + keys),
                            std::vector<std::int64_t>(400, code), {{}, {&counts}});
        return counts.wrapped;
    };
    BOOST_TEST(wrapped("", 127) == 0U);
    // The results are 10 and then 16 times the code, and 11 bits hold up to 1023.
    BOOST_TEST(wrapped("cic.accumulator_bits=11", 63) == 0U);
    BOOST_TEST(wrapped("cic.accumulator_bits=11", 64) == 99U);
}

BOOST_AUTO_TEST_CASE(an_interpolator_has_no_pruning_and_no_decimation) {
    check_refusal("adc.bits=8 cic.stages=2 cic.interpolation=4 cic.pruning=hogenauer", "contradicts");
    check_refusal("adc.bits=8 cic.stages=2 cic.interpolation=4 cic.decimation=2", "contradicts");
    check_refusal("adc.bits=8 cic.stages=2 cic.decimation=4 cic.pruning=hogenauer cic.output_steps=[{shift=2}]",
                  "give the last output step bits");
}

BOOST_AUTO_TEST_SUITE_END()
