#include "signal/analog/envelope_math.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "signal/analog/envelope_math.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Doubles = hn::CappedTag<double, 8>;
using Vector = hn::Vec<Doubles>;

void sum_pulses_kernel(const PulsePoints* pulses, std::size_t ages, const std::complex<double>* newest_symbol,
                       PeriodPoints& sum) {
    const Doubles d;
    const std::size_t step = hn::Lanes(d);
    // Ten sums at a time, so that none waits for its own last addition.
    for (std::size_t first = 0; first < pulses->size(); first += 5 * step) {
        Vector i0 = hn::Zero(d), i1 = i0, i2 = i0, i3 = i0, i4 = i0, q0 = i0, q1 = i0, q2 = i0, q3 = i0, q4 = i0;
        const auto each = [&](auto work) HWY_ATTR {
            work(first, i0, q0);
            work(first + step, i1, q1);
            work(first + 2 * step, i2, q2);
            work(first + 3 * step, i3, q3);
            work(first + 4 * step, i4, q4);
        };
        for (std::size_t age = 0; age < ages; ++age) {
            const Vector real = hn::Set(d, (newest_symbol - age)->real());
            const Vector imaginary = hn::Set(d, (newest_symbol - age)->imag());
            each([&](std::size_t point, Vector& i, Vector& q) HWY_ATTR {
                Vector pulse = hn::Load(d, &pulses[age][point]);
#if HWY_TARGET <= HWY_AVX2
                asm("" : "+v"(pulse.raw));  // Or it is loaded twice.
#endif
                i = hn::Add(i, hn::Mul(real, pulse));
                q = hn::Add(q, hn::Mul(imaginary, pulse));
            });
        }
        each([&](std::size_t point, Vector& i, Vector& q)
                 HWY_ATTR { hn::StoreInterleaved2(i, q, d, &sum[2 * point]); });
    }
}

void sampling_times_kernel(std::uint64_t index, const Frame& delay, double symbols_per_sample, Frame& times) {
    const Doubles d;
    const Vector first = hn::Set(d, static_cast<double>(index * frame_samples));
    Vector place = hn::Iota(d, 0);
    for (std::size_t n = 0; n < frame_samples; n += hn::Lanes(d)) {
        const Vector time = hn::Add(hn::Add(first, place), hn::Load(d, &delay[n]));
        hn::Store(hn::Mul(time, hn::Set(d, symbols_per_sample)), d, &times[n]);
        place = hn::Add(place, hn::Set(d, static_cast<double>(hn::Lanes(d))));
    }
}

std::pair<double, double> least_and_most_kernel(const Frame& values) {
    const Doubles d;
    Vector least = hn::Load(d, values.data());
    Vector most = least;
    for (std::size_t n = 0; n < frame_samples; n += hn::Lanes(d)) {
        least = hn::Min(least, hn::Load(d, &values[n]));
        most = hn::Max(most, hn::Load(d, &values[n]));
    }
    return {hn::GetLane(hn::MinOfLanes(d, least)), hn::GetLane(hn::MaxOfLanes(d, most))};
}

void interpolate_kernel(const PeriodPoints* periods, std::size_t count, std::int64_t first, const Frame& times,
                        Voltages& envelope) {
    const Doubles d;
    const hn::Rebind<std::int32_t, Doubles> whole;
    const std::size_t mask = count - 1;
    const auto first_place = hn::Set(whole, static_cast<std::int32_t>(static_cast<std::uint64_t>(first) & mask));
    Frame fractions;
    FrameOf<std::int32_t> places;
    for (std::size_t n = 0; n < frame_samples; n += hn::Lanes(d)) {
        const Vector time = hn::Load(d, &times[n]);
        const Vector index = hn::Floor(time);
        const Vector position = hn::Mul(hn::Sub(time, index), hn::Set(d, period_points));
        const Vector point = hn::Floor(position);
        hn::Store(hn::Sub(position, point), d, &fractions[n]);
        const auto later = hn::DemoteTo(whole, hn::Sub(index, hn::Set(d, static_cast<double>(first))));
        const auto period = hn::And(hn::Add(first_place, later), hn::Set(whole, static_cast<std::int32_t>(mask)));
        hn::Store(hn::Add(hn::Mul(period, hn::Set(whole, sizeof(PeriodPoints))),
                          hn::ShiftLeft<4>(hn::DemoteTo(whole, point))),
                  whole, &places[n]);
    }

    // The four points around each sample. Copies are quicker than the processor's gathers.
    alignas(64) double around[4][2 * frame_samples];
    for (std::size_t n = 0; n < frame_samples; ++n) {
        const char* points = reinterpret_cast<const char*>(periods) + places[n];
#pragma GCC unroll 4
        for (std::size_t k = 0; k < 4; ++k) std::memcpy(&around[k][2 * n], points + 16 * k, 16);
    }

    for (std::size_t n = 0; n < frame_samples; n += hn::Lanes(d)) {
        const Vector u = hn::Load(d, &fractions[n]);
        const Vector plus_1 = hn::Add(u, hn::Set(d, 1));
        const Vector less_1 = hn::Sub(u, hn::Set(d, 1));
        const Vector less_2 = hn::Sub(u, hn::Set(d, 2));
        const Vector outer = hn::Mul(hn::Mul(u, less_1), hn::Set(d, 1.0 / 6));
        const Vector inner = hn::Mul(hn::Mul(plus_1, less_2), hn::Set(d, 0.5));
        const auto cubic = [&](Vector y0, Vector y1, Vector y2, Vector y3) HWY_ATTR {
            return hn::Add(hn::Mul(outer, hn::Sub(hn::Mul(plus_1, y3), hn::Mul(less_2, y0))),
                           hn::Mul(inner, hn::Sub(hn::Mul(less_1, y1), hn::Mul(u, y2))));
        };
        Vector i0, i1, i2, i3, q0, q1, q2, q3;
        hn::LoadInterleaved2(d, &around[0][2 * n], i0, q0);
        hn::LoadInterleaved2(d, &around[1][2 * n], i1, q1);
        hn::LoadInterleaved2(d, &around[2][2 * n], i2, q2);
        hn::LoadInterleaved2(d, &around[3][2 * n], i3, q3);
        hn::Store(cubic(i0, i1, i2, i3), d, &envelope[0][n]);
        hn::Store(cubic(q0, q1, q2, q3), d, &envelope[1][n]);
    }
}

void add_product_kernel(Voltages& out, const Voltages& a, const Voltages& b) {
    const Doubles d;
    for (std::size_t n = 0; n < frame_samples; n += hn::Lanes(d)) {
        const auto product = [&](std::size_t of_a, std::size_t of_b)
                                 HWY_ATTR { return hn::Mul(hn::Load(d, &a[of_a][n]), hn::Load(d, &b[of_b][n])); };
        hn::Store(hn::Add(hn::Load(d, &out[0][n]), hn::Sub(product(0, 0), product(1, 1))), d, &out[0][n]);
        hn::Store(hn::Add(hn::Load(d, &out[1][n]), hn::Add(product(0, 1), product(1, 0))), d, &out[1][n]);
    }
}

}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qddc {

HWY_EXPORT(sum_pulses_kernel);
HWY_EXPORT(sampling_times_kernel);
HWY_EXPORT(least_and_most_kernel);
HWY_EXPORT(interpolate_kernel);
HWY_EXPORT(add_product_kernel);

void sum_pulses(const PulsePoints* pulses, std::size_t ages, const std::complex<double>* newest_symbol,
                PeriodPoints& sum) {
    HWY_DYNAMIC_DISPATCH(sum_pulses_kernel)(pulses, ages, newest_symbol, sum);
}

Frame sampling_times(std::uint64_t index, const Frame& delay, double symbols_per_sample) {
    Frame times;
    HWY_DYNAMIC_DISPATCH(sampling_times_kernel)(index, delay, symbols_per_sample, times);
    return times;
}

std::pair<double, double> least_and_most(const Frame& values) {
    return HWY_DYNAMIC_DISPATCH(least_and_most_kernel)(values);
}

void interpolate(const PeriodPoints* periods, std::size_t count, std::int64_t first, const Frame& times,
                 Voltages& envelope) {
    HWY_DYNAMIC_DISPATCH(interpolate_kernel)(periods, count, first, times, envelope);
}

void add_product(Voltages& out, const Voltages& a, const Voltages& b) {
    HWY_DYNAMIC_DISPATCH(add_product_kernel)(out, a, b);
}

}  // namespace qddc
#endif
