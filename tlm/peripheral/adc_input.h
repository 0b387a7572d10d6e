#pragma once

#include <qddc/source.h>

#include <tuple>
#include <vector>

namespace qddc {

/// A source that can be read ahead of simulated time: it keeps each sample until the ADC has really taken it.
class AdcInput final : public Source {
public:
    /// `source` must outlive it.
    AdcInput(const AdcDesign& adc, Source& source) : adc_(adc), source_(source) {}

    std::size_t read(std::int64_t* codes, std::size_t samples) override;
    std::size_t read_narrow(std::int16_t* codes, std::size_t samples, const AdcDesign& adc) override;

    /// Lets go of the oldest `samples` that were read, and returns how many of their codes are clipped.
    std::uint64_t take(std::size_t samples);

    /// The next read starts at the first sample that was not taken.
    void rewind() { read_ = taken_; }

private:
    template <class Code, class ReadSource>
    std::size_t give(Code* codes, std::size_t samples, ReadSource read_source);

    AdcDesign adc_;
    Source& source_;
    bool source_ended_ = false;
    std::tuple<std::vector<std::int16_t>, std::vector<std::int64_t>> kept_;  ///< The ADC's width decides which is used.
    std::size_t taken_ = 0;                                                  ///< Like read_, a place in kept_.
    std::size_t read_ = 0;
};

}  // namespace qddc
