#include "tlm/adc_feed.h"

#include <algorithm>

#include "systemc/timebase.h"

namespace qddc {
namespace {

constexpr std::size_t piece_values = 32768;

}  // namespace

std::uint64_t first_sample_from(const AdcDesign& adc, std::uint64_t time_steps) {
    return time_steps == 0 ? 0 : Timebase(adc.output.rate_hz).edges_by(sc_core::sc_time::from_value(time_steps - 1));
}

AdcFeed::AdcFeed(const AdcDesign& adc, Source& source, bool is_shared)
    : adc_(adc), values_(adc.output.values()), source_(source), is_shared_(is_shared), end_(source.length()) {}

template <class Code>
std::size_t AdcFeed::read_source(Code* codes, std::size_t samples) {
    if (!gains_db_.empty() && gains_db_.begin()->first == read_) {
        if (!first_gain_db_) first_gain_db_ = source_.input_gain_db();
        source_.set_input_gain(gains_db_.begin()->second);
        gains_db_.erase(gains_db_.begin());
    }
    if (!gains_db_.empty()) samples = std::min<std::uint64_t>(samples, gains_db_.begin()->first - read_);
    if (has_ended_) return 0;
    if constexpr (sizeof(Code) == 2) {
        samples = source_.read_narrow(codes, samples, adc_);
    } else {
        samples = source_.read(codes, samples);
    }
    read_ += samples;
    has_ended_ = samples == 0;
    if (has_ended_) end_ = read_;
    return samples;
}

/// A peripheral that shares the ADC and is idle may yet be enabled at any time from now.
std::uint64_t AdcFeed::first_needed() const {
    const std::uint64_t needed = *std::min_element(readers_.begin(), readers_.end());
    return is_shared_ ? std::min(needed, first_sample_from(adc_, sc_core::sc_time_stamp().value())) : needed;
}

template <class Code>
void AdcFeed::fetch_until(std::uint64_t sample, std::vector<Code>& kept) {
    while (read_ < sample && !has_ended_) {
        const std::uint64_t unneeded = std::clamp(first_needed(), oldest_, read_) - oldest_;
        if (2 * unneeded >= read_ - oldest_) {
            kept.erase(kept.begin(), kept.begin() + static_cast<std::ptrdiff_t>(unneeded * values_));
            oldest_ += unneeded;
        }
        const std::size_t held = (read_ - oldest_) * values_;
        const std::size_t wanted = std::min<std::uint64_t>(sample - read_, piece_values / values_);
        kept.resize(held + wanted * values_);
        kept.resize(held + read_source(kept.data() + held, wanted) * values_);
    }
}

void AdcFeed::fetch_until(std::uint64_t sample) {
    adc_.bits <= 16 ? fetch_until(sample, std::get<0>(kept_)) : fetch_until(sample, std::get<1>(kept_));
}

template <class Code>
std::size_t AdcFeed::copy(std::uint64_t first, Code* codes, std::size_t samples) {
    auto& kept = std::get<std::vector<Code>>(kept_);
    if (!is_shared_ && first == read_) {
        samples = read_source(codes, samples);
        kept.clear();
        oldest_ = read_;
        return samples;
    }
    fetch_until(first + samples, kept);
    if (first >= read_) return 0;
    samples = std::min<std::uint64_t>(samples, read_ - first);
    std::copy_n(kept.data() + (first - oldest_) * values_, samples * values_, codes);
    return samples;
}

template std::size_t AdcFeed::copy(std::uint64_t, std::int16_t*, std::size_t);
template std::size_t AdcFeed::copy(std::uint64_t, std::int64_t*, std::size_t);

std::uint64_t AdcFeed::set_input_gain(std::uint64_t sample, double gain_db) {
    sample = std::max(sample, read_);
    gains_db_[sample] = gain_db;
    return sample;
}

void AdcFeed::undo_input_gains(std::uint64_t sample) {
    gains_db_.erase(gains_db_.lower_bound(sample), gains_db_.end());
    const auto first_db = first_gain_db_ || gains_db_.empty() ? first_gain_db_ : source_.input_gain_db();
    if (first_db) set_input_gain(sample, *first_db);
}

}  // namespace qddc
