#pragma once

#include <qddc/analog_design.h>

#include <complex>
#include <functional>
#include <vector>

#include "signal/analog/envelope_math.h"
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

    /// The envelope at each of the times.
    void at(const Frame& times, Voltages& envelope);
    std::complex<double> symbol(std::int64_t index);

private:
    struct Symbols {
        std::uint64_t frame = UINT64_MAX;
        Voltages values;
    };
    using MakeSymbols = std::function<void(Voltages&, std::uint64_t frame)>;

    PulseTrain(const std::function<double(double)>& pulse, MakeSymbols make_symbols);
    void sum_period(std::int64_t index);
    void at_nearby(const Frame& times, std::int64_t first, std::int64_t last, Voltages& envelope);

    std::vector<PulsePoints> pulse_;
    MakeSymbols make_symbols_;
    std::array<Symbols, 2> symbols_;
    std::vector<std::complex<double>> recent_;  ///< Symbols in a row, from `first_recent_`.
    std::int64_t first_recent_ = 0;
    /// Period m is at m modulo their number, which is a power of two.
    std::vector<PeriodPoints> periods_;
    std::vector<std::int64_t> period_indices_;
};

/// The pulse of PulseTrain::qpsk, `time` symbol periods from its peak. Its energy is 1.
double root_raised_cosine(double time, double rolloff);

}  // namespace qddc
