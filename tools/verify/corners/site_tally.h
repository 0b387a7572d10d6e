#pragma once

#include <array>
#include <string>
#include <vector>

#include "stage/stage.h"
#include "verify/corners/site_rule.h"

namespace qddc {

/// Counts what happens at each site of one stage.
class SiteTally final : public Witness {
public:
    struct Entry {
        std::string name;  ///< With its block's, as in "hb1" or "hb1.product_steps[0]".
        SiteRule rule;
        SiteEvents possible;  ///< Those that the stage's bounds do not rule out.
        std::array<std::array<std::uint64_t, site_events>, 2> hits{};  ///< On I and on Q.
    };

    SiteTally(const Stage& stage, const Bounds& bounds);

    void see(std::size_t site, int rail, const Register& value, const Register& error) override;

    std::vector<Entry> sites;
    bool is_on = true;
};

/// One for each stage.
std::vector<SiteTally> site_tallies(const Stages& stages);

}  // namespace qddc
