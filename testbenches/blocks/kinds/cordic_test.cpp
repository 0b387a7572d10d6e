#include <complex>

#include "design/bounds.h"
#include "known.h"
#include "stage/names.h"

using namespace qddc;
using test::outputs;

namespace {

const test::Drawing cordic_drawing("cordic", [](test::Draw& draw) {
    test::Chance& chance = draw.chance;
    const int phase_bits = draw.phase();
    draw.set("stages", chance.between(draw.is_gentle ? 8 : 1, chance.one_in(8) ? 48 : 18));
    draw.maybe(2, "first_shift", 1);
    draw.maybe(3, "fold_at", "output");
    draw.maybe(3, "zero_angle", "negative");
    draw.maybe(3, "stage_rounding", chance.among(rounding_names));
    draw.maybe(3, "angle_rounding", chance.among(rounding_names));
    if (draw.is_gentle) return;
    draw.maybe(2, "guard_bits", chance.between(0, chance.one_in(8) ? 32 : 5));
    draw.maybe(5, "accumulator_bits", draw.input.bits + chance.between(1, 6));
    draw.maybe(3, "angle_bits", chance.between(4, 48));
    draw.maybe(5, "table_bits", chance.between(2, std::min(phase_bits, 4)));
});

}  // namespace

BOOST_AUTO_TEST_SUITE(cordic)

BOOST_AUTO_TEST_CASE(two_stages_turn_as_worked_out_by_hand) {
    // At 0 degrees, (100, 0) turns by +45 to (100, 100), and then by -26.6 to (150, 50). At 90 degrees, the fold turns
    // by 180 and leaves -90: (-100, 0) becomes (-100, 100), and then (-50, 150).
    const std::string keys = "chain=cordic adc.bits=8 cordic.shift=+fs/4 cordic.stages=2 cordic.guard_bits=0 ";
    BOOST_TEST(outputs(keys, {100, 100}) == "150 50 -50 150");
    BOOST_TEST(outputs(keys + "cordic.zero_angle=negative", {100}) == "150 -50");
    // Rounding down comes before the sign, so negating after the stages is not negating before them.
    BOOST_TEST(outputs(keys + "cordic.start_phase=2", {3}) == "-5 -1");
    BOOST_TEST(outputs(keys + "cordic.start_phase=2 cordic.fold_at=output", {3}) == "-4 -2");
}

BOOST_AUTO_TEST_CASE(by_default_it_is_a_rotation_within_two_lsb) {
    for (const auto& [first_shift, gain] : {std::pair(0, 1.646760258), std::pair(1, 1.164435346)}) {
        const Design design = test::design(
            fmt::format("chain=cordic adc.bits=12 adc.complex=true cordic.phase_step=-123456789 cordic.first_shift={}",
                        first_shift));
        test::Chance chance(1);
        const auto codes = test::random_codes(design, 2000, chance);
        const auto results = test::by_definition(design, codes);
        double worst = 0;
        for (std::size_t n = 0; n < results.size(); ++n) {
            const auto ideal = std::complex<double>(codes[2 * n], codes[2 * n + 1]) *
                               std::polar(gain, -2 * M_PI * std::ldexp(123456789.0 * static_cast<double>(n), -32));
            worst = std::max(worst, std::abs(std::complex<double>(results[n].i, results[n].q) - ideal));
        }
        BOOST_TEST(worst < 2);
    }
}

BOOST_AUTO_TEST_CASE(with_only_a_shift_no_input_can_wrap_or_saturate) {
    for (int bits = 1; bits <= 32; ++bits) {
        for (const char* adc : {"", "adc.complex=true", "adc.coding=unsigned"}) {
            const auto bounds = chain_bounds(
                test::design(fmt::format("chain=cordic adc.bits={} cordic.shift=1e6 {}", bits, adc)).stages);
            BOOST_TEST((bounds[1].wraps.empty() && !bounds[1].saturates), bits << " bits " << adc);
        }
    }
    BOOST_TEST(may_overflow(test::design("chain=cordic adc.bits=12 cordic.shift=1e6 cordic.accumulator_bits=16")));
}

BOOST_AUTO_TEST_CASE(it_needs_to_know_how_far_to_turn) {
    test::check_refusal("chain=cordic adc.bits=8 cordic.stages=4", "cordic.shift: missing");
}

BOOST_AUTO_TEST_SUITE_END()
