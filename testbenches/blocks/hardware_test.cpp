#include <boost/test/unit_test.hpp>

#include "design/cost.h"
#include "random_chain.h"
#include "rtl/core.h"

namespace qddc::test {

// testbenches/rtl simulates a few of these. Here, many more show that no design is left without an answer.
BOOST_AUTO_TEST_CASE(every_design_has_a_cost_and_verilog_unless_its_cost_says_that_it_has_none) {
    Chance chance(15);
    int written = 0;
    for (int k = 0; k < 400; ++k) {
        Design design = with_random_timing(random_chain(chance, {3, true, true}), chance);
        if (k % 3 == 0 && design.fir) design = changed_design(design, {fmt::format("fir.multipliers={}", 1 + k % 7)});
        BOOST_TEST_CONTEXT(design.toml) {
            const std::vector<BlockCost> blocks = block_costs(design);
            if (std::all_of(blocks.begin(), blocks.end(), std::mem_fn(&BlockCost::is_checked))) {
                BOOST_CHECK_NO_THROW(verilog_core(design, "ddc"));
                ++written;
            } else {
                BOOST_CHECK_THROW(verilog_core(design, "ddc"), Error);
            }
        }
    }
    BOOST_TEST(written >= 390);
}

}  // namespace qddc::test
