#pragma once

#include <qddc/source.h>

#include <limits>
#include <list>
#include <map>
#include <optional>
#include <tuple>
#include <vector>

namespace qddc {

inline constexpr std::uint64_t never = std::numeric_limits<std::uint64_t>::max();

/// A source's samples by their numbers. It reads each once, and keeps it for as long as a reader may ask for it.
class AdcFeed {
public:
    /// `source` must outlive it.
    AdcFeed(const AdcDesign& adc, Source& source, bool is_shared);

    const AdcDesign& adc() const { return adc_; }
    bool is_shared() const { return is_shared_; }

    /// A place in which a reader keeps the number of the first sample that it still needs, or `never`.
    std::uint64_t& add_reader() { return readers_.emplace_back(never); }

    /// Writes up to `samples` from number `first` on, and returns how many. 0 means the end.
    template <class Code>
    std::size_t copy(std::uint64_t first, Code* codes, std::size_t samples);

    /// Reads ahead, so that end() is known if it is before `sample`.
    void fetch_until(std::uint64_t sample);

    /// How many samples there are in all, once that is known.
    std::optional<std::uint64_t> end() const { return end_; }
    std::uint64_t oldest() const { return oldest_; }

    std::optional<double> input_gain_db() const { return source_.input_gain_db(); }

    /// Says that the gain may be set at any time from now, so that no sample should be read before it is due.
    void expect_gains() { expects_gains_ = true; }
    bool expects_gains() const { return expects_gains_; }

    /// From `sample`, or from the first that has not been read if that is later. Returns which.
    std::uint64_t set_input_gain(std::uint64_t sample, double gain_db);

    /// From `sample` on, goes back to the gain before the first that was set.
    void undo_input_gains(std::uint64_t sample);

private:
    template <class Code>
    std::size_t read_source(Code* codes, std::size_t samples);
    template <class Code>
    void fetch_until(std::uint64_t sample, std::vector<Code>& kept);
    std::uint64_t first_needed() const;

    AdcDesign adc_;
    std::size_t values_;
    Source& source_;
    bool is_shared_;
    std::list<std::uint64_t> readers_;
    std::optional<std::uint64_t> end_;
    bool has_ended_ = false;
    std::tuple<std::vector<std::int16_t>, std::vector<std::int64_t>> kept_;  ///< The ADC's width decides which is used.
    std::uint64_t oldest_ = 0;                                               ///< The first in kept_.
    std::uint64_t read_ = 0;
    std::map<std::uint64_t, double> gains_db_;
    std::optional<double> first_gain_db_;
    bool expects_gains_ = false;
};

/// The first sample of a free-running ADC that is not before this step of simulated time.
std::uint64_t first_sample_from(const AdcDesign& adc, std::uint64_t time_steps);

}  // namespace qddc
