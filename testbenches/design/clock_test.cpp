#include <qddc/error.h>

#include <boost/test/unit_test.hpp>
#include <tuple>

#include "support/designs.h"

using namespace qddc;
using test::receiver;

BOOST_AUTO_TEST_SUITE(clock_ratio)

BOOST_AUTO_TEST_CASE(it_is_exact_and_in_lowest_terms_however_near_to_one) {
    const std::tuple<const char*, std::uint64_t, std::uint64_t> cases[] = {
        {"clock.frequency=245760001", 245760001, 245760000},
        {"clock.frequency=245760000.001", 245760000001, 245760000000},
        {"clock.frequency=1GHz", 3125, 768},
        {"clock.lanes=4 clock.frequency=61440001", 61440001, 245760000},
        {"clock.lanes=7", 1, 7}};
    for (const auto& [keys, cycles, samples] : cases) {
        const ClockDesign clock = receiver(keys).clock;
        BOOST_TEST((clock.cycles == cycles && clock.samples == samples), keys);
    }
}

BOOST_AUTO_TEST_CASE(a_clock_that_is_only_just_too_slow_is_refused) {
    BOOST_CHECK_THROW(receiver("clock.frequency=245759999.999"), Error);
    BOOST_CHECK_THROW(receiver("clock.lanes=4 clock.frequency=61439999"), Error);
}

BOOST_AUTO_TEST_CASE(by_default_it_keeps_up_with_short_tokens) {
    // Each token of four samples becomes one sample and then five, which leave as two tokens.
    const ClockDesign clock =
        receiver("clock.lanes=4 cic.decimation=4 fir.interpolation=5 fir.coefficients=[1,1,1,1,1]").clock;
    BOOST_TEST((clock.cycles == 1 && clock.samples == 2));
}

BOOST_AUTO_TEST_SUITE_END()
