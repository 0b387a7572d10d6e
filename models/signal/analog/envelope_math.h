#pragma once

#include <complex>

#include "signal/analog/frame.h"

// The arithmetic of a modulated carrier. Like that of frame_math.h, it gives the same bits on every processor.
namespace qddc {

/// An envelope is summed exactly at so many points in each symbol period, and is a cubic between them.
constexpr int period_points = 32;

/// A pulse at points -1 to `period_points` + 2 of one symbol period, and at a few more to fill the vectors.
struct alignas(64) PulsePoints : std::array<double, period_points + 8> {};

/// The envelope there, I and then Q.
struct alignas(64) PeriodPoints : std::array<double, 2 * (period_points + 8)> {};

/// The sum of pulses[age] times newest_symbol[-age], from age 0 up.
void sum_pulses(const PulsePoints* pulses, std::size_t ages, const std::complex<double>* newest_symbol,
                PeriodPoints& sum);

/// When the samples of frame `index` are taken, in symbol periods.
Frame sampling_times(std::uint64_t index, const Frame& delay, double symbols_per_sample);

std::pair<double, double> least_and_most(const Frame& values);

/// The envelope at those times. Period m is at m modulo `count`, a power of two; the times lie in `first` and the next
/// `count` - 1.
void interpolate(const PeriodPoints* periods, std::size_t count, std::int64_t first, const Frame& times,
                 Voltages& envelope);

/// out += a * b, as complex numbers.
void add_product(Voltages& out, const Voltages& a, const Voltages& b);

}  // namespace qddc
