#pragma once

#include <qddc/design.h>

#include <cstdint>
#include <random>
#include <string>
#include <vector>

namespace qddc::test {

/// A 245.76 MS/s design from overrides with spaces between them: design("adc.bits=8 cic.stages=3 cic.decimation=4").
Design design(const std::string& overrides);

/// 14 bits, -fs/4, N = 4, R = 16, and then the overrides.
Design receiver(const std::string& overrides = "");

/// Seeded choices that are the same with every standard library.
class Chance {
public:
    explicit Chance(std::uint64_t seed) : bits_(seed) {}

    std::int64_t between(std::int64_t low, std::int64_t high) {
        return low + static_cast<std::int64_t>(bits_() % static_cast<std::uint64_t>(high - low + 1));
    }
    bool one_in(int n) { return between(1, n) == 1; }

    template <class Items>
    auto among(const Items& items) {
        return *(items.begin() + between(0, static_cast<std::int64_t>(items.size()) - 1));
    }
    template <class Item>
    Item among(std::initializer_list<Item> items) {
        return among<std::initializer_list<Item>>(items);
    }

private:
    std::mt19937_64 bits_;
};

/// A valid design with any of the arithmetic.
Design random_design(Chance& chance);

/// The same design with random latencies, intervals, FIFOs, drop rules, clock, lanes and sink, often overloaded.
Design with_random_timing(const Design& design, Chance& chance);

/// ADC codes, interleaved if complex: noise, and runs of the extreme codes that follow the mixer's signs.
std::vector<std::int64_t> random_codes(const Design& design, std::size_t samples, Chance& chance);

}  // namespace qddc::test
