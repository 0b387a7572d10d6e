#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace qddc {

/// Which inputs of a block trigger its outputs: output m is triggered by input floor((phase + m * down) / up).
/// A count that 64 bits cannot hold is given as the largest that they can.
struct Rate {
    std::uint64_t up = 1;
    std::uint64_t down = 1;
    std::uint64_t phase = 0;

    /// How many outputs the first `inputs` inputs trigger.
    std::uint64_t among(std::uint64_t inputs) const {
        if (up == 1) return inputs > phase ? (inputs - phase - 1) / down + 1 : 0;
        const __uint128_t positions = __uint128_t{inputs} * up;
        return positions > phase ? clamped((positions - phase - 1) / down + 1) : 0;
    }

    std::uint64_t trigger(std::uint64_t output) const {
        const __uint128_t position = phase + __uint128_t{output} * down;
        return clamped(up == 1 ? position : position / up);
    }

    /// Returns among(inputs), and from then on counts from the input and the output after those.
    std::uint64_t advance(std::uint64_t inputs) {
        const std::uint64_t outputs = among(inputs);
        phase += outputs * down - inputs * up;
        return outputs;
    }

    /// This and then `next`, if neither interpolates.
    Rate then(const Rate& next) const { return {1, down * next.down, trigger(next.phase)}; }

    double ratio() const { return static_cast<double>(up) / static_cast<double>(down); }

private:
    static std::uint64_t clamped(__uint128_t count) { return count > UINT64_MAX ? UINT64_MAX : std::uint64_t(count); }
};

/// The same for blocks in series. Two rational rates do not make one Rate, so it counts block by block.
class Triggers {
public:
    void append(const Rate& next) {
        if (rates_.empty() || rates_.back().up > 1 || next.up > 1) return rates_.push_back(next);
        rates_.back() = rates_.back().then(next);
    }

    std::uint64_t among(std::uint64_t inputs) const {
        for (const Rate& rate : rates_) inputs = rate.among(inputs);
        return inputs;
    }

    std::uint64_t trigger(std::uint64_t output) const {
        for (auto rate = rates_.rbegin(); rate != rates_.rend(); ++rate) output = rate->trigger(output);
        return output;
    }

    std::uint64_t advance(std::uint64_t inputs) {
        for (Rate& rate : rates_) inputs = rate.advance(inputs);
        return inputs;
    }

    /// Outputs for each input, on average.
    double ratio() const {
        double ratio = 1;
        for (const Rate& rate : rates_) ratio *= rate.ratio();
        return ratio;
    }

    /// Inputs for each output, to the nearest whole number and at least 1.
    std::uint64_t period() const { return static_cast<std::uint64_t>(std::max(1 / ratio() + 0.5, 1.0)); }

    bool interpolates() const {
        return std::any_of(rates_.begin(), rates_.end(), [](const Rate& rate) { return rate.up > 1; });
    }

private:
    std::vector<Rate> rates_;
};

/// The bits that tell `states` states apart, which is also the depth of a tree that adds as many terms.
inline int ceil_log2(std::uint64_t states) {
    int bits = 0;
    while (bits < 64 && std::uint64_t{1} << bits < states) ++bits;
    return bits;
}

/// A filter's offset modulo its decimation `down`.
inline std::int64_t aligned_offset(std::int64_t offset, std::int64_t down) {
    return (offset % down + down) % down;
}

/// For counts that are not negative.
template <class Count>
Count ceil_ratio(Count a, Count b) {
    return (a + b - 1) / b;
}

}  // namespace qddc
