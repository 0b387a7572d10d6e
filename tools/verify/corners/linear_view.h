#pragma once

#include <qddc/design.h>

#include <vector>

#include "stage/stage.h"
#include "verify/signal.h"

// What any stage is to a stimulus that aims at full scale: a weight on each input, rounding aside.

namespace qddc {

/// A stage's taps, up to a positive factor and its output steps. A stage that does not filter has one tap of 1.
class Taps {
public:
    Taps() = default;
    explicit Taps(const Stage& stage);

    /// Calls `visit` with the number of each input that output `m` weighs, the newest first, and its weight, for as
    /// long as it returns true. Numbers are negative before the first input. Returns whether it came to the end.
    template <class Visit>
    bool each(std::uint64_t m, Visit visit) const {
        const std::int64_t position = first_position_ + static_cast<std::int64_t>(m) * down_;
        for (std::int64_t k = (position % up_ + up_) % up_; k < static_cast<std::int64_t>(weights_.size()); k += up_) {
            if (weights_[k] != 0 && !visit((position - k) / up_, weights_[k])) return false;
        }
        return true;
    }

    bool has_negative() const;

private:
    std::vector<double> weights_ = {1};
    std::int64_t up_ = 1;
    std::int64_t down_ = 1;
    std::int64_t first_position_ = 0;
};

/// How many stages at the start, the ADC among them, give each output from one code alone.
std::size_t front_stages(const Stages& stages);

/// The code for silence in sample n. An ADC that has none alternates.
Iq quiet_code(const AdcDesign& adc, std::size_t n = 0);

/// The codes among which the front stages have their extremes, the quiet one first.
Signal extreme_codes(const AdcDesign& adc);

/// The phases that the first block's counter goes through from reset, if it has one and they are few. Otherwise one.
std::vector<std::uint64_t> first_block_phases(const Stages& stages);

/// About what the definition costs for each of a stage's inputs, in units of some nanoseconds. Searches are bounded by
/// this and never by time, so that they always give the same answer.
std::uint64_t work_for_input(const Stage& stage);

}  // namespace qddc
