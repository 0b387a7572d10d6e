// The baseline: the textbook mixer and CIC on 64-bit integers, unrolled over the mixer's phases, with everything known
// at compile time. This file alone is built with -O3 -march=x86-64-v3.
#include "plain_loop.h"

#include <array>
#include <utility>

namespace qddc::bench {
namespace {

enum Shift { none, up, half, down };  // quarter turns a sample
enum Rule { widen, wrap, saturate, invert };
enum Input { real, iq };

/// `lost` is the pruning, if there is any; the output then has 16 bits.
template <int bits, Input input, Shift shift, Rule rule, int n, int r, int m, int... lost>
class Loop {
public:
    static std::size_t run(const std::int16_t* codes, std::size_t samples, std::int64_t* out) {
        Loop loop;
        std::int64_t* next = out;
        for (std::size_t group = 0; group < samples / (4 * r); ++group) {
            loop.period<0>(codes, next);
            loop.period<r % 4>(codes, next);
            loop.period<2 * r % 4>(codes, next);
            loop.period<3 * r % 4>(codes, next);
        }
        return static_cast<std::size_t>(next - out);
    }

    static Workload workload(const std::string& name) {
        using std::to_string;
        std::string keys = "adc.bits=" + to_string(bits) + (input == iq ? " adc.complex=true" : "") +
                           " mixer.shift=" + std::array{"none", "+fs/4", "fs/2", "-fs/4"}[shift] +
                           " mixer.negation=" + std::array{"widen", "wrap", "saturate", "invert"}[rule] +
                           " cic.stages=" + to_string(n) + " cic.decimation=" + to_string(r) +
                           " cic.differential_delay=" + to_string(m);
        return {name, pruned ? keys + " cic.pruning=hogenauer cic.output_bits=16" : keys, run};
    }

private:
    static constexpr bool pruned = sizeof...(lost) > 0;
    static constexpr bool complex_out = input == iq || shift % 2 == 1;
    static constexpr std::array<int, 2 * n + 1> totals = {0, lost...};

    static constexpr int accumulator_bits() {
        std::uint64_t gain = 1;
        for (int stage = 0; stage < n; ++stage) gain *= std::uint64_t{r} * m;
        return bits + (rule == widen && shift != none ? 1 : 0) + 64 - __builtin_clzll(gain - 1);
    }

    struct Channel {
        std::uint64_t integrators[n] = {};
        std::uint64_t delayed[n][m] = {};

        [[gnu::always_inline]] void integrate(std::int64_t sample) {
            auto v = static_cast<std::uint64_t>(sample >> totals[1]);
#pragma GCC unroll 8
            for (int j = 0; j < n; ++j) v = integrators[j] += j == 0 ? v : v >> (totals[j + 1] - totals[j]);
        }

        [[gnu::always_inline]] std::int64_t comb() {
            std::uint64_t v = integrators[n - 1];
#pragma GCC unroll 8
            for (int j = 0; j < n; ++j) {
                const std::uint64_t in = v >> (totals[n + j + 1] - totals[n + j]);
                v = in - delayed[j][m - 1];
                for (int k = m - 1; k > 0; --k) delayed[j][k] = delayed[j][k - 1];
                delayed[j][0] = in;
            }
            if (!pruned) return static_cast<std::int64_t>(v);
            return static_cast<std::int64_t>(v << (64 - accumulator_bits() + totals[2 * n])) >> 48;
        }
    };

    [[gnu::always_inline]] static std::int64_t negated(std::int64_t v) {
        constexpr std::int64_t lowest = -(std::int64_t{1} << (bits - 1));
        if (rule == invert) return ~v;
        if (rule == widen) return -v;
        return v != lowest ? -v : rule == wrap ? v : ~v;
    }

    template <int index>
    [[gnu::always_inline]] void sample(const std::int16_t*& codes) {
        constexpr int turn = index * shift % 4;
        const std::int64_t i = *codes++;
        const std::int64_t q = input == iq ? *codes++ : 0;
        const std::int64_t minus_q = input == iq ? negated(q) : 0;
        i_.integrate(turn == 0 ? i : turn == 1 ? minus_q : turn == 2 ? negated(i) : q);
        if (complex_out) q_.integrate(turn == 0 ? q : turn == 1 ? i : turn == 2 ? minus_q : negated(i));
    }

    template <int first>
    [[gnu::always_inline]] void period(const std::int16_t*& codes, std::int64_t*& out) {
        for (int k = 0; k < r / 4; ++k) {
            sample<first>(codes);
            sample<first + 1>(codes);
            sample<first + 2>(codes);
            sample<first + 3>(codes);
        }
        if (r % 4 > 0) sample<first>(codes);
        if (r % 4 > 1) sample<first + 1>(codes);
        if (r % 4 > 2) sample<first + 2>(codes);
        *out++ = i_.comb();
        if (complex_out) *out++ = q_.comb();
    }

    Channel i_;
    Channel q_;
};

template <class... Loops>
std::vector<Workload> numbered(const std::string& prefix) {
    int number = 0;
    return {Loops::workload(prefix + std::to_string(++number))...};
}

}  // namespace

std::vector<Workload> headline_workloads() {
    return numbered<Loop<14, real, down, widen, 4, 16, 1>, Loop<16, real, down, widen, 5, 64, 1>,
                    Loop<16, real, down, widen, 5, 64, 1, 2, 8, 14, 18, 23, 25, 26, 27, 28, 28>>("W");
}

std::vector<Workload> varied_workloads() {
    return numbered<
        // clang-format off
        Loop<8, real, down, widen, 3, 4, 1>,
        Loop<8, iq, up, wrap, 4, 8, 1>,
        Loop<10, real, half, widen, 2, 10, 1>,
        Loop<10, iq, down, saturate, 3, 25, 1>,
        Loop<12, real, up, widen, 3, 5, 1>,
        Loop<12, real, down, invert, 4, 32, 1>,
        Loop<12, iq, none, widen, 5, 12, 1>,
        Loop<12, real, down, widen, 6, 20, 1>,
        Loop<12, real, none, widen, 1, 64, 1>,
        Loop<12, iq, half, invert, 2, 100, 2>,
        Loop<14, real, down, saturate, 4, 7, 1>,
        Loop<14, real, up, widen, 3, 16, 2>,
        Loop<14, iq, down, widen, 4, 48, 1>,
        Loop<14, real, half, wrap, 5, 40, 1>,
        Loop<14, real, down, widen, 4, 125, 1>,
        Loop<14, real, down, widen, 3, 1000, 1>,
        Loop<16, real, down, wrap, 1, 16, 1>,
        Loop<16, iq, up, widen, 3, 32, 1>,
        Loop<16, real, down, widen, 6, 128, 1>,
        Loop<16, real, up, saturate, 4, 256, 2>,
        Loop<16, iq, down, widen, 4, 500, 1>,
        Loop<16, real, none, widen, 5, 33, 1>,
        Loop<8, iq, down, wrap, 4, 32, 2, 0, 0, 4, 9, 11, 12, 13, 14>,
        Loop<10, real, down, widen, 6, 8, 1, 0, 0, 0, 2, 4, 5, 6, 7, 8, 9, 9, 10>,
        Loop<12, real, up, widen, 3, 50, 1, 0, 4, 8, 10, 11, 12>,
        Loop<12, real, half, invert, 4, 100, 1, 0, 5, 10, 16, 18, 19, 20, 21>,
        Loop<14, real, down, widen, 4, 16, 1, 0, 3, 6, 9, 10, 11, 12, 13>,
        Loop<14, iq, up, saturate, 5, 10, 1, 0, 2, 4, 6, 8, 9, 10, 11, 12, 12>,
        Loop<16, real, none, widen, 4, 25, 1, 1, 6, 9, 13, 14, 15, 16, 17>,
        Loop<16, real, down, widen, 3, 625, 1, 4, 13, 21, 25, 26, 27>
        // clang-format on
        >("V");
}

}  // namespace qddc::bench
