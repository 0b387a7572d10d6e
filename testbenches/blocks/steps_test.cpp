#include "known.h"

using namespace qddc;
using test::check_refusal;
using test::outputs;

namespace {

std::string with_steps(const std::string& steps) {
    return "adc.bits=8 fir.coefficients=[1] fir.output_steps=" + steps;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(steps)

BOOST_AUTO_TEST_CASE(add_comes_after_the_product_and_before_the_shift) {
    BOOST_TEST(outputs(with_steps("[{multiply=3,add=1,shift=1}]"), {-2, -1, 0, 1, 2}) == "-3 -1 0 2 3");
}

BOOST_AUTO_TEST_CASE(without_bits_the_format_is_the_least_that_holds_the_range) {
    BOOST_TEST(test::design(with_steps("[{shift=2}]")).output.bits == 6);
    BOOST_TEST(test::design(with_steps("[{shift=2,rounding='half_up'}]")).output.bits == 7);  // 127 / 4 rounds to 32.
    BOOST_TEST(test::design(with_steps("[{shift=2,error_feedback=true}]")).output.bits == 7);
    BOOST_TEST(test::design(with_steps("[{add=128}]")).output.bits == 9);
}

BOOST_AUTO_TEST_CASE(error_feedback_keeps_the_mean) {
    BOOST_TEST(outputs(with_steps("[{shift=2,error_feedback=true}]"), {1, 1, 1, 1, 1, 1, 1, 1}) == "0 0 0 1 0 0 0 1");
    BOOST_TEST(outputs(with_steps("[{shift=2,rounding='half_up',error_feedback=true}]"), {1, 1, 1, 1}) == "0 1 0 0");
}

BOOST_AUTO_TEST_CASE(a_saturating_step_forgets_how_far_out_of_range_it_was) {
    // The sum is held at 15, which is 3 and three quarters. That error and the next 1 make one whole.
    BOOST_TEST(outputs(with_steps("[{shift=2,bits=3,error_feedback=true}]"), {100, 100, 1, 0}) == "3 3 1 0");
    BOOST_TEST(outputs(with_steps("[{shift=2,bits=3,error_feedback=true}]"), {-100, -100, 3, 1}) == "-4 -4 0 1");
}

BOOST_AUTO_TEST_CASE(a_step_never_runs_for_an_output_that_is_withheld_but_does_for_one_before_the_start) {
    const std::string steps = with_steps("[{add=1,shift=2,error_feedback=true}]");
    BOOST_TEST(outputs(steps + " fir.offset=2", {2, 2, 0, 0, 0, 0}) == "0 0 0 1");
    BOOST_TEST(outputs(steps + " fir.offset=-3", {8, 0, 0, 0}) == "0 0 0 3");
}

BOOST_AUTO_TEST_CASE(a_wide_value_just_below_a_multiple_of_2_to_the_64_keeps_its_sign) {
    // The second step sees -2^64 - 1 for a code of -1. The later ones make the words wider than 128 bits.
    const std::string steps = "[{shift=-64},{add=-1,shift=62},{shift=-64},{shift=-64},{shift=64},{shift=64,bits=16}]";
    BOOST_TEST(outputs(with_steps(steps), {-1, -2, 1}) == "-5 -9 3");
}

BOOST_AUTO_TEST_CASE(keys_that_make_no_sense_together_are_refused) {
    check_refusal(with_steps("[{overflow='wrap'}]"), "bits: missing");
    check_refusal(with_steps("[{error_feedback=true}]"), "a shift of 1 or more");
    check_refusal(with_steps("[{shift=-60}]"), "68 bits, past the limit of 64");
    check_refusal(with_steps("[{shift=-64},{shift=-64},{shift=-64},{shift=-64},{bits=8}]"), "past the limit of 256");
}

BOOST_AUTO_TEST_SUITE_END()
