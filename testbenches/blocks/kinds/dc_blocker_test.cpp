#include "blocks/dc_blocker/dc_blocker.h"

#include "design/bounds.h"
#include "known.h"

using namespace qddc;
using test::outputs;

namespace {

const test::Drawing dc_blocker_drawing("dc_blocker", [](test::Draw& draw) {
    test::Chance& chance = draw.chance;
    draw.has_output_keys = false;
    if (draw.is_gentle) return draw.set("pole_bits", chance.between(16, 24));
    const int pole_bits = static_cast<int>(chance.between(1, 9));
    if (chance.one_in(2)) {
        draw.set("pole_bits", pole_bits);
    } else {
        draw.set("feedback_steps", '[' + draw.step(pole_bits, chance.one_in(2) ? draw.input.bits + 1 : 0) + ']');
    }
    draw.maybe(3, "delay", chance.between(1, 5));
    draw.maybe(4, "accumulator_bits", draw.input.bits + pole_bits + chance.between(0, 3));
    if (chance.one_in(3)) draw.set("output_steps", '[' + draw.step(0, draw.input.bits) + ']');
});

const DcBlockerDesign& blocker_of(const Design& design) {
    return dynamic_cast<const DcBlockerStage&>(*design.stages[1]).design;
}

const std::string keys = "chain=dc_blocker adc.bits=8 ";

}  // namespace

BOOST_AUTO_TEST_SUITE(dc_blocker)

BOOST_AUTO_TEST_CASE(a_step_dies_away_by_the_pole) {
    BOOST_TEST(outputs(keys + "dc_blocker.pole_bits=2", {64, 64, 64, 64}) == "64 48 36 27");
}

BOOST_AUTO_TEST_CASE(a_delay_in_the_loop_changes_its_values) {
    BOOST_TEST(outputs(keys + "dc_blocker.pole_bits=2 dc_blocker.delay=1", {64, 64, 64, 64, 64}) == "64 64 48 32 20");
}

BOOST_AUTO_TEST_CASE(no_dc_is_left_however_the_estimate_is_rounded) {
    const auto results = test::by_definition(test::design(keys + "dc_blocker.feedback_steps=[{shift=4}]"),
                                             std::vector<std::int64_t>(300, -77));
    BOOST_TEST(results.back().i == 0);
}

BOOST_AUTO_TEST_CASE(with_only_a_pole_no_input_can_wrap) {
    for (const int bits : {1, 2, 8, 32}) {
        for (const int pole_bits : {1, 2, 10, 48})
            BOOST_TEST(!may_overflow(
                test::design(fmt::format("{} adc.bits={} dc_blocker.pole_bits={}", keys, bits, pole_bits))));
    }
    BOOST_TEST(may_overflow(test::design(keys + "dc_blocker.pole_bits=4 dc_blocker.accumulator_bits=11")));
}

BOOST_AUTO_TEST_CASE(the_corner_of_a_slow_loop_is_its_gain_in_radians) {
    BOOST_CHECK_CLOSE(corner_turns(blocker_of(test::design(keys + "dc_blocker.pole_bits=16"))), 1 / (65536 * 2 * M_PI),
                      0.01);
}

BOOST_AUTO_TEST_CASE(it_is_called_unstable_just_where_an_impulse_grows) {
    for (int delay = 0; delay < 16; ++delay) {
        const Design design = test::design(fmt::format(
            "chain=dc_blocker adc.bits=32 dc_blocker.pole_bits=3 dc_blocker.delay={} dc_blocker.accumulator_bits=60",
            delay));
        std::vector<std::int64_t> codes(6000);
        codes[0] = 1 << 20;
        const auto results = test::by_definition(design, codes);
        const bool grew = std::any_of(results.end() - 200, results.end(), [](Iq y) { return y.i > 1 << 17; });
        BOOST_TEST(is_stable(blocker_of(design)) == !grew, delay);
    }
}

BOOST_AUTO_TEST_CASE(a_tone_at_the_corner_of_a_fast_and_delayed_loop_keeps_half_its_power) {
    const Design design =
        test::design("chain=dc_blocker adc.bits=24 adc.complex=true dc_blocker.pole_bits=4 dc_blocker.delay=5");
    const double radians = 2 * M_PI * corner_turns(blocker_of(design));
    std::vector<std::int64_t> codes;
    for (int n = 0; n < 1000; ++n)
        codes.insert(codes.end(),
                     {std::llround(1e6 * std::cos(radians * n)), std::llround(1e6 * std::sin(radians * n))});
    const Iq last = test::by_definition(design, codes).back();
    BOOST_CHECK_CLOSE(std::hypot(last.i, last.q), 1e6 / std::sqrt(2), 0.01);
}

BOOST_AUTO_TEST_SUITE_END()
