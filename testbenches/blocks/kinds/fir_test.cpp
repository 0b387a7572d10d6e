#include "blocks/fir/fir.h"

#include "design/bounds.h"
#include "design/chain.h"
#include "design/response.h"
#include "known.h"

using namespace qddc;
using test::check_refusal;
using test::outputs;
using Values = std::vector<std::int64_t>;

namespace {

std::string random_nodes(test::Draw& draw, int depth) {
    std::vector<std::string> nodes(draw.chance.between(1, 4));
    for (auto& node : nodes) {
        if (depth == 0 || draw.chance.one_in(3)) {
            node = std::to_string(draw.chance.between(0, 12));
            continue;
        }
        node = "{sum=" + random_nodes(draw, depth - 1);
        if (!draw.chance.one_in(4))
            node += ",steps=[" + draw.step(1, draw.chance.one_in(4) ? draw.input.bits + 2 : 0, true) + ']';
        node += '}';
    }
    return fmt::format("[{}]", fmt::join(nodes, ","));
}

const test::Drawing fir_drawing("fir", [](test::Draw& draw) {
    test::Chance& chance = draw.chance;
    const auto up = chance.one_in(2) ? 1 : chance.between(1, std::min(draw.most_interpolation, 5));
    const auto down =
        chance.one_in(2) ? std::min(draw.most_decimation, 2) : chance.between(1, std::min(draw.most_decimation, 5));
    if (up > 1) draw.set("interpolation", up);
    draw.set("decimation", down);
    draw.maybe(3, "offset", chance.between(-9, 9));
    if (!draw.is_gentle && chance.one_in(6)) return draw.set("tree", random_nodes(draw, 3));

    Values taps(draw.is_gentle ? chance.between(1, 4) * std::max(up, down)
                               : chance.between(1, chance.one_in(6) ? 70 : 20));
    const std::int64_t peak = draw.is_gentle ? 1000 : chance.among({3, 32767, 32767, 131071, 2147483647});
    const bool is_half_band = !draw.is_gentle && chance.one_in(3);
    for (std::size_t k = 0; k < taps.size(); ++k)
        taps[k] = is_half_band && k % 2 == 1 ? 0 : chance.between(draw.is_gentle ? 0 : -peak, peak);
    taps[0] |= 1;
    if (chance.one_in(2)) {
        std::copy_n(taps.begin(), taps.size() / 2, taps.rbegin());
        draw.maybe(2, "structure", "folded");
    }
    draw.set("coefficients", fmt::format("[{}]", fmt::join(taps, ",")));
    if (!draw.is_gentle && chance.one_in(5))
        draw.set("product_steps",
                 '[' + draw.step(std::ilogb(peak), chance.one_in(2) ? draw.input.bits + 1 : 0, true) + ']');
});

}  // namespace

BOOST_AUTO_TEST_SUITE(fir)

BOOST_AUTO_TEST_CASE(it_is_a_convolution_of_the_stuffed_sequence_at_the_positions_that_offset_names) {
    test::Chance chance(1);
    for (int trial = 0; trial < 300; ++trial) {
        const auto up = chance.between(1, 5);
        const auto down = chance.between(1, 5);
        const auto offset = chance.between(-12, 12);
        Values taps(chance.between(1, 14));
        for (auto& tap : taps) tap = chance.between(1, 99);
        const Design design = test::design(
            fmt::format("adc.bits=8 fir.interpolation={} fir.decimation={} fir.offset={} fir.coefficients=[{}]", up,
                        down, offset, fmt::join(taps, ",")));
        const Values codes = test::random_codes(design, 30, chance);
        Values expected;
        for (std::int64_t m = 0; (std::max<std::int64_t>(offset, 0) + m * down) / up < 30; ++m) {
            std::int64_t& sum = expected.emplace_back();
            for (std::int64_t k = 0, place = offset + m * down;
                 k < static_cast<std::int64_t>(taps.size()) && place >= 0; ++k, --place)
                sum += place % up == 0 ? taps[k] * codes[place / up] : 0;
        }
        BOOST_TEST(test::interleaved(design.output, test::by_definition(design, codes)) == expected, design.toml);
    }
}

BOOST_AUTO_TEST_CASE(folding_rounds_a_pair_once_and_the_direct_form_each_of_the_two) {
    const std::string keys = "adc.bits=8 fir.coefficients=[1,3,1] fir.product_steps=[{shift=1}] ";
    BOOST_TEST(outputs(keys, {1, 1, 1}) == "0 1 1");
    BOOST_TEST(outputs(keys + "fir.structure=folded", {1, 1, 1}) == "0 1 2");
}

BOOST_AUTO_TEST_CASE(a_tree_loses_bits_where_it_says) {
    const std::string keys = "adc.bits=8 fir.tree=[{sum=[0,2],steps=[{shift=1,rounding='zero'},{multiply=-49}]},1,1]";
    BOOST_TEST(outputs(keys, {3, 0, -6, 0, 0}) == "-49 6 49 -12 147");
}

BOOST_AUTO_TEST_CASE(the_sum_has_room_for_the_worst_phase_and_not_for_all_taps_at_once) {
    BOOST_TEST(test::design("adc.bits=8 fir.coefficients=[1,3,1,1]").output.bits == 11);
    BOOST_TEST(test::design("adc.bits=8 fir.coefficients=[1,3,1,1] fir.interpolation=2").output.bits == 10);
}

BOOST_AUTO_TEST_CASE(fractions_take_the_largest_scale_that_fits_and_keep_the_inputs) {
    const Design design = test::design("adc.bits=8 fir.coefficients=[0.25,0.5,-0.251953125] fir.coefficient_bits=9");
    BOOST_TEST(design.fir->coefficients == (Values{64, 128, -65}));  // 0.5 * 2^9 is one too many, and 64.5 rounds away.
    BOOST_TEST(test::design("adc.bits=8 fir.coefficients=[0.25,-0.5] fir.coefficient_bits=9").fir->coefficients ==
               (Values{128, -256}));
    for (const Design& one : {design, parse_design(design.toml), changed_design(design, {"fir.rounding=half_up"})}) {
        BOOST_TEST(one.output.bits == 8);
        BOOST_TEST(test::interleaved(one.output, test::by_definition(one, {100, 0})) == (Values{25, 50}));
    }
}

BOOST_AUTO_TEST_CASE(multipliers_share_the_products_that_the_structure_computes) {
    const std::string keys = "adc.bits=8 adc.complex=true fir.coefficients=[3,0,-25,0,150,256,150,0,-25,0,3] ";
    BOOST_TEST(test::design(keys).fir->multipliers == 22);
    BOOST_TEST(test::design(keys + "fir.structure=folded").fir->multipliers == 6);
    BOOST_TEST(test::design(keys + "fir.structure=folded fir.multipliers=2").fir->timing.initiation_interval == 3);
    BOOST_TEST(multiplies_per_output(test::design(keys)) == 6);
    BOOST_TEST(multiplies_per_output(test::design(keys + "fir.structure=folded fir.interpolation=2")) == 1.5);
}

BOOST_AUTO_TEST_CASE(what_a_structure_cannot_do_is_refused) {
    check_refusal("adc.bits=8 fir.coefficients=[1,2,3] fir.structure=folded", "tap 0 is 1 and tap 2 is 3");
    check_refusal("adc.bits=8 fir.coefficients=[1,2] fir.product_steps=[{add=1}]", "only an output step");
    check_refusal("adc.bits=8 fir.coefficients=[200] fir.coefficient_bits=8", "does not fit 8 bits");
    check_refusal("adc.bits=8 fir.tree=[4096]", "from 0 to 4095");
    check_refusal("adc.bits=8 fir.tree=[{sum=[{sum=[{sum=[{sum=[{sum=[{sum=[{sum=[0]}]}]}]}]}]}]}]", "at most 6");
}

BOOST_AUTO_TEST_CASE(the_zeros_of_its_start_count_though_no_input_is_zero) {
    const std::string keys =
        "chain=scale,fir adc.bits=8 scale.output_steps=[{add=1000}] fir.coefficients=[1,-1] "
        "fir.output_steps=[{bits=10,overflow='wrap'}]";
    BOOST_TEST(outputs(keys, {0, 0}) == "-24 0");
    BOOST_TEST(may_overflow(test::design(keys)));
}

BOOST_AUTO_TEST_CASE(where_only_the_odd_taps_meet_samples_the_delay_is_theirs) {
    const Design design =
        test::design("adc.bits=8 fir.coefficients=[9,1,0,1] fir.interpolation=2 fir.decimation=2 fir.offset=1");
    // Taps 1 and 3, at twice the input's rate.
    BOOST_CHECK_CLOSE(ChainResponse(design).group_delay_samples(), 1.0, 1e-9);
}

BOOST_AUTO_TEST_CASE(ahead_of_a_mixer_both_sides_of_the_band_count) {
    // Around a quarter of the rate, this filter's response, cos(pi f), rises on one side and falls on the other.
    const auto db = [](double turns) { return 20 * std::log10(std::cos(M_PI * turns)); };
    for (const std::string shift : {"-fs/4", "+fs/4"}) {
        const Design design = test::design(
            "chain=fir,mixer adc.bits=8 adc.complex=true adc.sample_rate=1000 fir.coefficients=[1,1] "
            "analysis.bandwidth=100 analysis.mask=[{from=100,rejection_db=1}] mixer.shift=" +
            shift);
        const ChainResponse response(design);
        BOOST_CHECK_CLOSE(response.passband_ripple_db(), db(0.2) - db(0.3), 1e-6);
        BOOST_CHECK_CLOSE(response.weakest_point(design.analysis.mask)->rejection_db, db(0.25), 1e-4);
    }
}

BOOST_AUTO_TEST_SUITE_END()
