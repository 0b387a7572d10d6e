#include "design/response.h"
#include "known.h"

using namespace qddc;
using test::check_refusal;
using test::outputs;

namespace {

const test::Drawing scale_drawing("scale", [](test::Draw& draw) {
    if (!draw.input.complex || draw.chance.one_in(2)) return;
    const std::int64_t peak = draw.is_gentle ? 1000 : draw.chance.among({1, 20000, 2147483646});
    std::int64_t m[4];
    for (auto& entry : m) entry = draw.chance.between(-peak, peak);
    m[0] |= 1;
    // A gentle one only turns the signal, or its conjugate, and so leaves no image.
    const int way = draw.chance.among({1, -1});
    if (draw.is_gentle) std::tie(m[2], m[3]) = std::pair(-way * m[1], way * m[0]);
    draw.set("matrix", fmt::format("[[{},{}],[{},{}]]", m[0], m[1], m[2], m[3]));
});

const std::string pair = "chain=scale adc.bits=8 adc.complex=true ";

}  // namespace

BOOST_AUTO_TEST_SUITE(scale)

BOOST_AUTO_TEST_CASE(alone_it_changes_nothing_and_output_bits_keep_the_top) {
    BOOST_TEST(outputs("chain=scale adc.bits=8 scale={}", {-128, 5}) == "-128 5");
    BOOST_TEST(outputs("chain=scale adc.bits=8 scale.output_bits=6", {-128, 7}) == "-32 1");
    BOOST_TEST(outputs("chain=scale adc.bits=8 scale.output_bits=10", {-128, 7}) == "-512 28");
}

BOOST_AUTO_TEST_CASE(a_matrix_is_exact_and_as_wide_as_its_worst_row) {
    BOOST_TEST(outputs(pair + "scale.matrix=[[2,-1],[3,5]]", {10, 1}) == "19 35");
    BOOST_TEST(test::design(pair + "scale.matrix=[[2,-1],[3,5]]").output.bits == 11);  // -8 * 128
}

BOOST_AUTO_TEST_CASE(swapping_i_and_q_turns_the_spectrum_round) {
    const Design design = test::design(pair + "scale.matrix=[[0,1],[1,0]] mixer.shift=-fs/4 chain=scale,mixer");
    BOOST_TEST(ChainResponse(design).centre_hz() == -245.76e6 / 4);
}

BOOST_AUTO_TEST_CASE(a_matrix_needs_a_complex_input_and_a_value) {
    check_refusal("chain=scale adc.bits=8 scale.matrix=[[1,0],[0,1]]", "input is real");
    check_refusal(pair + "scale.matrix=[[0,0],[0,0]]", "all zeros");
}

BOOST_AUTO_TEST_SUITE_END()
