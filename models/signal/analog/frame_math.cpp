#include "signal/analog/frame_math.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "signal/analog/frame_math.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Doubles = hn::CappedTag<double, 8>;
using Floats = hn::CappedTag<float, 16>;
using Words = hn::RebindToUnsigned<Floats>;
using Integers = hn::RebindToSigned<Floats>;

/// The coefficient of t^(2k + 1) in sin(2πt).
constexpr double sine_coefficient(int k) {
    constexpr double turn = 6.283185307179586;
    return k == 0 ? turn : -sine_coefficient(k - 1) * turn * turn / (2 * k * (2 * k + 1));
}

/// Terms `first` to `last` of sin(2πt) / t , every second one, as a polynomial in `power` = t⁴.
template <int first, int last, class D>
HWY_INLINE hn::Vec<D> alternate_terms(D d, hn::Vec<D> power) {
    constexpr auto coefficient = static_cast<hn::TFromD<D>>(sine_coefficient(first));
    if constexpr (first + 2 > last) {
        return hn::Set(d, coefficient);
    } else {
        return hn::Add(hn::Set(d, coefficient), hn::Mul(power, alternate_terms<first + 2, last>(d, power)));
    }
}

/// cos(2πt) for t within ±1/2.
template <class D>
HWY_INLINE hn::Vec<D> cosine(D d, hn::Vec<D> turns) {
    constexpr int last = sizeof(hn::TFromD<D>) == 8 ? 9 : 5;
    const auto t = hn::Sub(hn::Set(d, 0.25), hn::Abs(turns));
    const auto t2 = hn::Mul(t, t);
    const auto t4 = hn::Mul(t2, t2);
    return hn::Mul(t, hn::Add(alternate_terms<0, last>(d, t4), hn::Mul(t2, alternate_terms<1, last>(d, t4))));
}

/// What is left after the nearest whole turn. Adding 1.5 · 2^52 rounds the same way on every target.
HWY_INLINE hn::Vec<Doubles> within_half_turn(hn::Vec<Doubles> turns) {
    const auto large = hn::Set(Doubles(), 0x1.8p52);
    return hn::Sub(turns, hn::Sub(hn::Add(turns, large), large));
}

double cos_turns_kernel(double turns) {
    return hn::GetLane(cosine(Doubles(), within_half_turn(hn::Set(Doubles(), turns))));
}

void add_cosine_kernel(Frame& out, double amplitude, double start, const Frame& turns, double turns_per_sample,
                       const Frame& delay) {
    const Doubles d;
    // Two short loops keep more of their long chains of operations in flight than one long loop would.
    Frame phase;
    for (std::size_t n = 0; n < frame_samples; n += hn::Lanes(d)) {
        const auto late = hn::Mul(hn::Set(d, turns_per_sample), hn::Load(d, &delay[n]));
        hn::Store(within_half_turn(hn::Add(hn::Add(hn::Set(d, start), hn::Load(d, &turns[n])), late)), d, &phase[n]);
    }
    for (std::size_t n = 0; n < frame_samples; n += hn::Lanes(d)) {
        const auto wave = hn::Mul(hn::Set(d, amplitude), cosine(d, hn::Load(d, &phase[n])));
        hn::Store(hn::Add(hn::Load(d, &out[n]), wave), d, &out[n]);
    }
}

template <int bits>
HWY_INLINE void threefry_mix(hn::Vec<Words>& a, hn::Vec<Words>& b) {
    a = hn::Add(a, b);
    b = hn::Xor(hn::RotateRight<32 - bits>(b), a);
}

template <int r0, int r1, int r2, int r3>
HWY_INLINE void threefry_two_rounds(hn::Vec<Words>& x0, hn::Vec<Words>& x1, hn::Vec<Words>& x2, hn::Vec<Words>& x3) {
    threefry_mix<r0>(x0, x1);
    threefry_mix<r1>(x2, x3);
    threefry_mix<r2>(x0, x3);
    threefry_mix<r3>(x2, x1);
}

/// Random123 has this generator only for one counter at a time. The tests hold this one to it.
void random_words_kernel(FrameOf<std::uint32_t>& out, RandomStream stream, std::uint64_t index) {
    const Words d;
    constexpr std::size_t counters = frame_samples / 4;
    std::uint32_t key[5] = {static_cast<std::uint32_t>(stream.seed), static_cast<std::uint32_t>(stream.seed >> 32),
                            stream.use, stream.instance};
    key[4] = 0x1BD11BDA ^ key[0] ^ key[1] ^ key[2] ^ key[3];
    for (std::size_t n = 0; n < counters; n += hn::Lanes(d)) {
        auto x0 = hn::Iota(d, static_cast<std::uint32_t>(n)), x1 = hn::Zero(d);
        auto x2 = hn::Set(d, static_cast<std::uint32_t>(index)),
             x3 = hn::Set(d, static_cast<std::uint32_t>(index >> 32));
        const auto add_key = [&](std::uint32_t turn) HWY_ATTR {
            x0 = hn::Add(x0, hn::Set(d, key[turn % 5]));
            x1 = hn::Add(x1, hn::Set(d, key[(turn + 1) % 5]));
            x2 = hn::Add(x2, hn::Set(d, key[(turn + 2) % 5]));
            x3 = hn::Add(x3, hn::Set(d, key[(turn + 3) % 5] + turn));
        };
        add_key(0);
        threefry_two_rounds<10, 26, 11, 21>(x0, x1, x2, x3);
        threefry_two_rounds<13, 27, 23, 5>(x0, x1, x2, x3);
        add_key(1);
        threefry_two_rounds<6, 20, 17, 11>(x0, x1, x2, x3);
        threefry_two_rounds<25, 10, 18, 20>(x0, x1, x2, x3);
        add_key(2);
        threefry_two_rounds<10, 26, 11, 21>(x0, x1, x2, x3);
        threefry_two_rounds<13, 27, 23, 5>(x0, x1, x2, x3);
        add_key(3);
        hn::Store(x0, d, &out[n]);
        hn::Store(x1, d, &out[n + counters]);
        hn::Store(x2, d, &out[n + 2 * counters]);
        hn::Store(x3, d, &out[n + 3 * counters]);
    }
}

/// -2 ln u for u = (word / 2 + 1/2) / 2^31, from u = m · 2^e with m near 1, and the series of atanh.
HWY_INLINE hn::Vec<Floats> minus_two_log(hn::Vec<Words> word) {
    const Floats d;
    const Integers i;
    const auto scaled = hn::Add(hn::ConvertTo(d, hn::BitCast(i, hn::ShiftRight<1>(word))), hn::Set(d, 0.5F));
    const auto root_half = hn::Set(i, 0x3F3504F3);
    const auto exponent = hn::ShiftRight<23>(hn::Sub(hn::BitCast(i, scaled), root_half));
    const auto m = hn::BitCast(d, hn::Sub(hn::BitCast(i, scaled), hn::ShiftLeft<23>(exponent)));
    const auto s = hn::Div(hn::Sub(m, hn::Set(d, 1)), hn::Add(m, hn::Set(d, 1)));
    const auto s2 = hn::Mul(s, s);
    auto series = hn::Add(hn::Set(d, 4.0F / 5), hn::Mul(s2, hn::Set(d, 4.0F / 7)));
    series = hn::Add(hn::Set(d, 4), hn::Mul(s2, hn::Add(hn::Set(d, 4.0F / 3), hn::Mul(s2, series))));
    const auto octaves = hn::ConvertTo(d, hn::Sub(hn::Set(i, 31), exponent));
    return hn::Sub(hn::Mul(octaves, hn::Set(d, 1.38629436F)), hn::Mul(s, series));
}

/// Box and Muller's method: word n gives a radius, word n + 128 an angle, and together they give both values.
void add_gaussian_kernel(Frame& out, double sigma, RandomStream stream, std::uint64_t index) {
    constexpr std::size_t pairs = frame_samples / 2;
    FrameOf<std::uint32_t> words;
    random_words_kernel(words, stream, index);
    const Floats f;
    FrameOf<float> normal;
    for (std::size_t n = 0; n < pairs; n += hn::Lanes(f)) {
        hn::Store(hn::Sqrt(minus_two_log(hn::Load(Words(), &words[n]))), f, &normal[n]);
    }
    for (std::size_t n = 0; n < pairs; n += hn::Lanes(f)) {
        const auto turns = [&](hn::Vec<Words> word) HWY_ATTR {
            return hn::Mul(hn::ConvertTo(f, hn::BitCast(Integers(), word)), hn::Set(f, 0x1p-32F));
        };
        const auto radius = hn::Load(f, &normal[n]);
        const auto angle = hn::Load(Words(), &words[n + pairs]);
        hn::Store(hn::Mul(radius, cosine(f, turns(angle))), f, &normal[n]);
        hn::Store(hn::Mul(radius, cosine(f, turns(hn::Sub(angle, hn::Set(Words(), 1U << 30))))), f, &normal[n + pairs]);
    }
    const Doubles d;
    for (std::size_t n = 0; n < frame_samples; n += hn::Lanes(d)) {
        const auto value = hn::PromoteTo(d, hn::Load(hn::Rebind<float, Doubles>(), &normal[n]));
        hn::Store(hn::Add(hn::Load(d, &out[n]), hn::Mul(hn::Set(d, sigma), value)), d, &out[n]);
    }
}

void scale_and_offset_kernel(Frame& x, const double* scale, const double* offset) {
    const Doubles d;
    for (std::size_t n = 0; n < frame_samples; n += hn::Lanes(d)) {
        hn::Store(hn::Add(hn::Mul(hn::Load(d, &x[n]), hn::LoadU(d, scale + n)), hn::LoadU(d, offset + n)), d, &x[n]);
    }
}

void add_distortion_kernel(Frame& x, double square, double cube) {
    const Doubles d;
    for (std::size_t n = 0; n < frame_samples; n += hn::Lanes(d)) {
        const auto in = hn::Load(d, &x[n]);
        const auto v = hn::Min(hn::Max(in, hn::Set(d, -1)), hn::Set(d, 1));
        const auto error = hn::Mul(hn::Mul(v, v), hn::Add(hn::Set(d, square), hn::Mul(hn::Set(d, cube), v)));
        hn::Store(hn::Add(in, error), d, &x[n]);
    }
}

bool quantise_kernel(const Frame& x, double mid_scale, double bias, FrameOf<std::int32_t>& values) {
    const Doubles d;
    const hn::Rebind<std::int32_t, Doubles> narrow;
    auto clipped = hn::FirstN(d, 0);
    for (std::size_t n = 0; n < frame_samples; n += hn::Lanes(d)) {
        const auto ideal = hn::Floor(hn::Add(hn::Mul(hn::Load(d, &x[n]), hn::Set(d, mid_scale)), hn::Set(d, bias)));
        const auto held = hn::Min(hn::Max(ideal, hn::Set(d, -mid_scale)), hn::Set(d, mid_scale - 1));
        clipped = hn::Or(clipped, hn::Ne(held, ideal));
        hn::Store(hn::DemoteTo(narrow, held), narrow, &values[n]);
    }
    return !hn::AllFalse(d, clipped);
}

}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qddc {

HWY_EXPORT(cos_turns_kernel);
HWY_EXPORT(add_cosine_kernel);
HWY_EXPORT(random_words_kernel);
HWY_EXPORT(add_gaussian_kernel);
HWY_EXPORT(scale_and_offset_kernel);
HWY_EXPORT(add_distortion_kernel);
HWY_EXPORT(quantise_kernel);

double cos_turns(double turns) {
    return HWY_DYNAMIC_DISPATCH(cos_turns_kernel)(turns);
}

double amplitude_of_db(double db) {
    const double octaves = db * 0.16609640474436813;  // log2(10) / 20
    const double whole = std::round(octaves);
    const double x = (octaves - whole) * 0.6931471805599453;  // ln 2
    double exponential = 1;
    for (int term = 16; term > 0; --term) exponential = 1 + exponential * x / term;
    return std::ldexp(exponential, static_cast<int>(whole));
}

void add_cosine(Frame& out, double amplitude, double start, const Frame& turns, double turns_per_sample,
                const Frame& delay) {
    HWY_DYNAMIC_DISPATCH(add_cosine_kernel)(out, amplitude, start, turns, turns_per_sample, delay);
}

void random_words(FrameOf<std::uint32_t>& out, RandomStream stream, std::uint64_t index) {
    HWY_DYNAMIC_DISPATCH(random_words_kernel)(out, stream, index);
}

void add_gaussian(Frame& out, double sigma, RandomStream stream, std::uint64_t index) {
    HWY_DYNAMIC_DISPATCH(add_gaussian_kernel)(out, sigma, stream, index);
}

void scale_and_offset(Frame& x, const double* scale, const double* offset) {
    HWY_DYNAMIC_DISPATCH(scale_and_offset_kernel)(x, scale, offset);
}

void add_distortion(Frame& x, double square, double cube) {
    HWY_DYNAMIC_DISPATCH(add_distortion_kernel)(x, square, cube);
}

bool quantise(const Frame& x, double mid_scale, double bias, FrameOf<std::int32_t>& values) {
    return HWY_DYNAMIC_DISPATCH(quantise_kernel)(x, mid_scale, bias, values);
}

}  // namespace qddc
#endif
