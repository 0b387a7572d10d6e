#include "timing/arrivals.h"

#include <algorithm>

namespace qddc {

std::uint64_t take_cycle(const ClockDesign& clock, std::uint64_t token) {
    const __uint128_t last_sample = __uint128_t{token + 1} * static_cast<unsigned>(clock.lanes) - 1;
    return static_cast<std::uint64_t>(last_sample * clock.cycles / clock.samples);
}

// Time is counted in units of which a sample lasts clock.cycles and a cycle lasts clock.samples.
Arrivals::Arrivals(const ClockDesign& clock)
    : cycle_period_(clock.samples),
      token_period_(clock.cycles * static_cast<unsigned>(clock.lanes)),
      word_period_(static_cast<std::uint64_t>(__uint128_t{clock.samples} * word_cycles % token_period_)),
      phase_(clock.cycles - 1) {
    for (std::uint64_t cycle = 0, phase = 0; cycle <= word_cycles; ++cycle) {
        least_phases_.push_back(phase);
        phase = (phase + token_period_ - clock.samples) % token_period_;
    }
    std::sort(least_phases_.begin(), least_phases_.end());
    least_phases_.erase(std::unique(least_phases_.begin(), least_phases_.end()), least_phases_.end());
    for (std::uint64_t phase : least_phases_) {
        std::uint64_t word = 0;
        for (unsigned cycle = 0; cycle < word_cycles; ++cycle) {
            word |= std::uint64_t{phase + clock.samples >= token_period_} << cycle;
            phase = (phase + clock.samples) % token_period_;
        }
        words_.push_back(word);
    }
}

std::uint64_t Arrivals::next_word() {
    // A binary search without branches, which could not be predicted.
    std::size_t index = 0;
    for (std::size_t left = least_phases_.size(); left > 1; left -= left / 2) {
        index += least_phases_[index + left / 2] <= phase_ ? left / 2 : 0;
    }
    phase_ += word_period_;
    phase_ -= phase_ >= token_period_ ? token_period_ : 0;
    return words_[index];
}

}  // namespace qddc
