#pragma once

#include <qddc/analog_design.h>

#include <complex>
#include <functional>
#include <vector>

#include "signal/analog/frame_math.h"

namespace qddc {

/// Tells the random numbers of a stream's `number`th carrier or band from those of all others.
inline std::uint32_t instance_of(int stream, std::uint32_t number) {
    return static_cast<std::uint32_t>(stream) << 16 | number;
}

/// A complex envelope of unit mean power in continuous time: random symbols, each carried by one pulse.
/// It has always been running: symbol m peaks at time m, in symbol periods, for negative m too.
class PulseTrain {
public:
    /// A pulse is zero beyond so many symbol periods from its peak.
    static constexpr int half_span = 32;

    /// QPSK symbols on root-raised-cosine pulses.
    static PulseTrain qpsk(double rolloff, std::uint64_t seed, std::uint32_t instance);

    /// Gaussian noise that is flat over `noise_band` symbol rates.
    static PulseTrain noise(std::uint64_t seed, std::uint32_t instance);
    static constexpr double noise_band = 0.8;

    std::complex<double> at(double time);
    std::complex<double> symbol(std::int64_t index);

private:
    /// The envelope is summed exactly at so many points in each symbol period, and is a cubic between them.
    static constexpr int points = 32;

    /// Points -1 to `points` + 2 of one symbol period.
    using Points = std::array<double, points + 4>;
    struct Period {
        std::int64_t index = INT64_MIN;
        Points i, q;
    };
    struct Symbols {
        std::uint64_t frame = UINT64_MAX;
        Voltages values;
    };
    using MakeSymbols = std::function<void(Voltages&, std::uint64_t frame)>;

    PulseTrain(const std::function<double(double)>& pulse, MakeSymbols make_symbols);
    const Period& period(std::int64_t index);

    std::vector<Points> pulse_;
    MakeSymbols make_symbols_;
    std::array<Symbols, 2> symbols_;
    std::array<Period, 4> periods_;
};

/// The pulse of PulseTrain::qpsk, `time` symbol periods from its peak. Its energy is 1.
double root_raised_cosine(double time, double rolloff);

}  // namespace qddc
