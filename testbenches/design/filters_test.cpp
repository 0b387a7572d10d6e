#include <fmt/core.h>

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <complex>
#include <numeric>

#include "blocks/fir/fir.h"
#include "design/response.h"
#include "support/designs.h"

using namespace qddc;
using test::receiver;

namespace {

/// The loss of a CIC and a FIR, summed tap by tap, at `turns` cycles an input sample.
double summed_loss_db(const Design& design, double turns) {
    const auto magnitude = [](const std::vector<std::int64_t>& taps, double turns_a_tap) {
        std::complex<double> sum;
        for (std::size_t k = 0; k < taps.size(); ++k)
            sum += static_cast<double>(taps[k]) * std::polar(1.0, 2 * M_PI * turns_a_tap * static_cast<double>(k));
        return std::abs(sum) / std::abs(std::accumulate(taps.begin(), taps.end(), 0.0));
    };
    const CicDesign& cic = *design.cic;
    const std::vector<std::int64_t> boxcar(static_cast<std::size_t>(cic.decimation) * cic.differential_delay, 1);
    return -20 * (cic.stages * std::log10(magnitude(boxcar, turns)) +
                  std::log10(magnitude(design.fir->coefficients, turns * cic.decimation)));
}

}  // namespace

BOOST_AUTO_TEST_SUITE(filters)

BOOST_AUTO_TEST_CASE(droop_ripple_and_rejection_are_those_of_a_sweep_over_every_band) {
    for (const char* keys :
         {"cic.stages=1 fir.coefficients=[1,4,6,4,1] fir.decimation=2", "fir.coefficients=[1,1] fir.decimation=3",
          "cic.stages=1 fir.coefficients=[1,1,2,1,1] fir.decimation=4 cic.decimation=5",
          "cic.stages=2 cic.differential_delay=2 fir.taps=31 fir.decimation=3"}) {
        BOOST_TEST_INFO_SCOPE(keys);
        const Design design = receiver(keys);
        const int decimation = design.cic->decimation * design.fir->decimation;
        const double edge = 1.0 / 8 / decimation;
        std::vector<double> passband;
        double rejection = HUGE_VAL;
        for (int point = -500; point <= 500; ++point) {
            const double turns = edge * point / 500;
            passband.push_back(summed_loss_db(design, turns));
            for (int band = 1; 2 * band <= decimation; ++band)
                rejection = std::min(rejection, summed_loss_db(design, 1.0 * band / decimation + turns));
        }
        const auto [least, most] = std::minmax_element(passband.begin(), passband.end());
        BOOST_CHECK_SMALL(ChainResponse(design).droop_db() - passband.back(), 1e-6);
        BOOST_CHECK_SMALL(ChainResponse(design).passband_ripple_db() - (*most - *least), 1e-4);
        BOOST_CHECK_SMALL(ChainResponse(design).alias_rejection_db() - rejection, 1e-3);
    }
}

BOOST_AUTO_TEST_CASE(a_compensator_is_symmetric_fits_its_bits_and_has_a_gain_of_exactly_one) {
    for (int taps = 1; taps <= 24; ++taps) {
        for (const int bits : {6, 11, 16}) {
            const Design design =
                receiver(fmt::format("fir.taps={} fir.coefficient_bits={} fir.decimation=2", taps, bits));
            BOOST_TEST_INFO_SCOPE(design.toml);
            const auto& c = design.fir->coefficients;
            const std::int64_t limit = std::int64_t{1} << (bits - 1);
            BOOST_TEST(c.size() == static_cast<std::size_t>(taps));
            BOOST_TEST(std::equal(c.begin(), c.end(), c.rbegin()));
            BOOST_TEST(std::all_of(c.begin(), c.end(), [&](auto tap) { return -limit <= tap && tap < limit; }));
            BOOST_TEST(std::accumulate(c.begin(), c.end(), std::int64_t{0}) ==
                       std::int64_t{1} << design.fir->output_steps.front().shift);
            BOOST_TEST(design.output.bits == 31);
        }
    }
}

BOOST_AUTO_TEST_CASE(the_coefficients_width_is_the_least_that_holds_both_extremes) {
    const std::pair<std::string, int> cases[] = {{"[-1]", 1},     {"[1]", 2},      {"[127,-128]", 8},
                                                 {"[128,-1]", 9}, {"[1,-129]", 9}, {"[2147483647,-2147483648]", 32}};
    for (const auto& [list, bits] : cases)
        BOOST_TEST(coefficient_bits(*receiver("fir.coefficients=" + list).fir) == bits, list);
}

BOOST_AUTO_TEST_SUITE_END()
