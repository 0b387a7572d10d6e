#pragma once

#include <qddc/adc_design.h>

#include <vector>

#include "signal/analog/frame.h"

namespace qddc {

/// The quantiser of a sigma-delta converter and its loop, for one rail. Its output is its input plus its own error
/// through the noise transfer function.
class NoiseShaper {
public:
    explicit NoiseShaper(const AdcDesign& adc);

    /// As quantise(), for the first `samples` of a frame.
    void convert(const Frame& x, std::size_t samples, FrameOf<std::int32_t>& values);

    /// How often the loop ran away, and was started again.
    std::uint64_t restarts() const { return restarts_; }

private:
    static constexpr std::size_t max_order = 8;

    /// What the earlier samples add to each of the coming ones. At Fs/4, even and odd samples each have a loop.
    using Memory = std::array<double, max_order + 1>;

    template <std::size_t order>
    void convert_with(const Frame& x, std::size_t samples, FrameOf<std::int32_t>& values);

    std::size_t order_;
    bool at_quarter_rate_;
    double mid_scale_;
    std::vector<double> numerator_;  ///< Of the noise transfer function, in powers of 1/z. Both start with 1.
    std::vector<double> denominator_;
    std::array<Memory, 2> memories_{};
    std::uint64_t restarts_ = 0;
};

}  // namespace qddc
