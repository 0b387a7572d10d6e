#include "blocks/mixer/kernels/factor_supply.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace qddc {
namespace {

constexpr std::size_t plain_run = 512;
constexpr std::size_t longest_cycle = 32768;

/// Making a cycle takes about as long as looking up so many times its length.
constexpr std::uint64_t cycle_price = 128;

std::uint64_t distance_from_whole_turn(std::uint64_t phase) {
    return std::min(phase, -phase);
}

}  // namespace

FactorSupply::FactorSupply(const MixerDesign& mixer, Entry (*entry_of)(Factor))
    : table_(mixer.sequence.size()), first_row_(mixer.start_phase % table_.size()) {
    std::transform(mixer.sequence.begin(), mixer.sequence.end(), table_.begin(), entry_of);
    if (has_accumulator(mixer)) {
        accumulator_ = phase_of(mixer);
        table_bits_ = mixer.oscillator->table_bits;
    } else {
        length_ = std::lcm(table_.size(), table_.size() <= plain_run ? 16 : 1);
        length_ *= ceil_ratio(plain_run, length_);
        run_.resize(length_ + padding);
        for (std::size_t k = 0; k < length_; ++k) run_[k] = table_[(first_row_ + k) % table_.size()];
    }
    reset();
}

void FactorSupply::reset() {
    taken_ = 0;
    if (!accumulator_) return;
    phase_ = accumulator_->first() << (64 - accumulator_->bits);
    retune(*accumulator_);
}

void FactorSupply::retune(const Phase& phase) {
    const int spare_bits = 64 - phase.bits;
    phase_ = accumulator_->moved_to(phase, (phase_ + taken_ * step_) >> spare_bits) << spare_bits;
    accumulator_ = phase;
    step_ = phase.step << spare_bits;
    length_ = taken_ = looked_up_ = 0;
    next_review_ = cycle_price * 128;
    by_fraction_.clear();
}

std::pair<const FactorSupply::Entry*, std::size_t> FactorSupply::next(std::size_t most) {
    if (taken_ == length_) {
        taken_ = 0;
        if (accumulator_) {
            looked_up_ += length_;
            if (by_fraction_.empty()) {
                phase_ += length_ * step_;
                look_up(std::min(most, plain_run));
            } else {
                start_next_cycle();
            }
            if (looked_up_ >= next_review_) consider_a_cycle();
        }
    }
    const std::size_t count = std::min(most, length_ - taken_);
    taken_ += count;
    return {&run_[taken_ - count], count};
}

void FactorSupply::look_up(std::size_t count) {
    length_ = count;
    run_.resize(std::max(run_.size(), count + padding));
    const Entry* table = table_.data();
    Entry* run = run_.data();
    const int fraction_bits = 64 - table_bits_;
    const std::uint64_t step = step_;
    std::uint64_t phase = phase_;
#pragma GCC unroll 4
    for (std::size_t k = 0; k < count; ++k, phase += step) run[k] = table[phase >> fraction_bits];
}

void FactorSupply::consider_a_cycle() {
    const std::size_t longest = next_review_ / cycle_price;
    next_review_ = longest < longest_cycle ? 2 * next_review_ : UINT64_MAX;

    // In plain look-ups for each sample: the changes, the start of each cycle, and the cache that it takes.
    const double cost_of_a_drift = 4 * std::ldexp(1.0, table_bits_ - 64);
    std::pair<double, std::size_t> best{0.8, 0};
    for (std::size_t length = 1; length <= longest; ++length) {
        const auto drift = static_cast<double>(distance_from_whole_turn(length * step_));
        const auto size = static_cast<double>(length);
        best = std::min(best, {drift * cost_of_a_drift + 100 / size + 0.25 * size / longest_cycle, length});
    }
    if (best.second == 0 || best.second == by_fraction_.size()) return;
    look_up(best.second);
    by_fraction_.resize(length_);
    std::iota(by_fraction_.begin(), by_fraction_.end(), 0);
    const std::uint64_t fraction_step = step_ << table_bits_;
    std::sort(by_fraction_.begin(), by_fraction_.end(),
              [&](std::uint64_t a, std::uint64_t b) { return a * fraction_step < b * fraction_step; });
}

// The phases all drift by the same part of a row. Those that cross into another row are the ones that are within that
// distance of a row's start: afterwards if they drift up, and beforehand if they drift down.
void FactorSupply::start_next_cycle() {
    const std::uint64_t step = step_;
    const std::uint64_t drift = length_ * step;
    const std::uint64_t phase = phase_ + drift;
    const std::uint64_t distance = distance_from_whole_turn(drift) << table_bits_;
    const std::uint64_t fraction = (drift == distance_from_whole_turn(drift) ? phase : phase_) << table_bits_;
    const std::uint64_t fraction_step = step << table_bits_;
    const int fraction_bits = 64 - table_bits_;
    const Entry* table = table_.data();
    Entry* run = run_.data();
    const auto renew = [&](auto place, auto end) {
        for (; place != end && fraction + *place * fraction_step < distance; ++place)
            run[*place] = table[(phase + *place * step) >> fraction_bits];
    };
    const auto first = std::partition_point(by_fraction_.begin(), by_fraction_.end(),
                                            [&](std::uint64_t place) { return place * fraction_step < -fraction; });
    renew(first, by_fraction_.end());
    renew(by_fraction_.begin(), first);
    phase_ = phase;
}

}  // namespace qddc
