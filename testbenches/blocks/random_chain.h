#pragma once

#include <fmt/format.h>

#include <string>
#include <vector>

#include "support/designs.h"

namespace qddc::test {

struct ChainChoices {
    int most_blocks = 8;
    bool interpolates = false;  ///< Whether blocks may.
    bool has_streams = false;   ///< Whether it may have several.
    /// Wide, well-scaled blocks with low-pass filters, through which a tone stays clean. Otherwise anything goes.
    bool is_gentle = false;
};

/// A valid design with blocks of any kinds in any order.
Design random_chain(Chance& chance, const ChainChoices& choices = {});

/// The keys of one random block, drawn by its kind's test file. They must be valid for the input.
struct Draw {
    Chance& chance;
    SampleFormat input;
    bool is_gentle = false;
    int most_decimation = 1;
    int most_interpolation = 1;
    bool may_fan_out = false;

    std::vector<std::string> keys{};
    bool has_output_keys = true;  ///< If so, they are drawn afterwards.
    bool needs_output_bits = false;

    template <class Value>
    void set(const std::string& key, const Value& value) {
        keys.push_back(fmt::format("{}={}", key, value));
    }

    /// Sets it in one case out of `n`.
    template <class Value>
    void maybe(int n, const std::string& key, const Value& value) {
        if (chance.one_in(n)) set(key, value);
    }

    /// A value of `one`, or now and then a list with one for each stream.
    template <class One>
    std::string for_streams(One one) {
        if (!(input.streams > 1 || may_fan_out) || !chance.one_in(2)) return one();
        std::vector<std::string> entries(input.streams > 1 ? input.streams : chance.between(2, 4));
        for (auto& entry : entries) entry = one();
        return fmt::format("[{}]", fmt::join(entries, ","));
    }

    /// The phase keys. Returns `phase_bits`.
    int phase();

    /// A step that shifts by about `shift`, and fits its result into `bits` unless that is 0.
    std::string step(int shift, int bits, bool is_product = false);
};

/// A static one of these in a kind's test file says how to draw its blocks.
struct Drawing {
    Drawing(const std::string& kind, void (*draw)(Draw&));
};

}  // namespace qddc::test
