#pragma once

#include <optional>

#include "verify/match/opening.h"

namespace qddc {

/// Checks the designs that the searches propose against the whole run, and keeps the one that comes closest.
class Referee {
public:
    explicit Referee(const Opening& run) : run_(run) {}

    /// Returns is_done(). A design that differs early is kept as the closest only if it `may_be_closest`, since finding
    /// that out costs more.
    bool consider(const std::optional<Design>& design, bool may_be_closest = true);

    bool is_exact() const { return is_exact_; }

    /// Whether to stop searching: a design is exact, or so many have failed only late in a long run that the fault is
    /// probably the run's.
    bool is_done() const;

    /// Whether the closest gives so nearly every output of the opening that no other structure will do better.
    bool is_near() const { return closest_ && equal_ >= run_.actual.size() - run_.actual.size() / 100; }

    const std::optional<Design>& closest() const { return closest_; }

    /// Allows as much checking again as it did at first.
    void renew() { late_samples_ = 0; }

private:
    const Opening& run_;
    std::optional<Design> closest_;
    bool is_exact_ = false;
    std::size_t equal_ = 0;           ///< Outputs of the opening that the closest gives.
    std::uint64_t reproduced_ = 0;    ///< Those of the whole run before its first difference.
    std::uint64_t late_samples_ = 0;  ///< Run through designs that were right for the whole opening.
};

}  // namespace qddc
