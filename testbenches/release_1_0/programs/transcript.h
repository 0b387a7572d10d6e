// A program prints what it sees, and the test holds that against what it printed with release 1.0.
#pragma once

#include <qddc/sample.h>

#include <cstdint>
#include <iomanip>
#include <iostream>
#include <optional>
#include <type_traits>
#include <vector>

/// Prints one line: the expressions as they are written, and then their values.
#define SHOW(...) show(#__VA_ARGS__, __VA_ARGS__)

template <class Value>
void print(const Value& value) {
    if constexpr (std::is_enum_v<Value>) {
        std::cout << ' ' << static_cast<int>(value);
    } else {
        std::cout << ' ' << std::setprecision(10) << value;
    }
}

template <class Value>
void print(const std::optional<Value>& value) {
    value ? print(*value) : print("none");
}

template <class Value>
void print(const std::vector<Value>& values) {
    print('[');
    for (const Value& value : values) print(value);
    print(']');
}

template <class... Values>
void show(const char* expressions, const Values&... values) {
    std::cout << expressions << " =";
    (print(values), ...);
    std::cout << '\n';
}

/// Stands for a long run of samples.
struct Digest {
    std::uint64_t samples = 0;
    std::uint64_t hash = 0;

    void add(qddc::Iq sample) {
        ++samples;
        for (const qddc::Sample value : {sample.i, sample.q}) {
            hash = (hash + static_cast<std::uint64_t>(value)) * 0x9E3779B97F4A7C15;
            hash ^= hash >> 32;
        }
    }

    friend std::ostream& operator<<(std::ostream& out, const Digest& digest) {
        return out << digest.samples << '#' << digest.hash;
    }
};
