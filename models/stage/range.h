#pragma once

#include <qddc/block_design.h>

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <vector>

#include "stage/big_integer.h"

namespace qddc {

/// The integers from `low` to `high`.
struct Range {
    BigInteger low = 0;
    BigInteger high = 0;

    /// The fewest two's-complement bits that hold them.
    int bits() const;
    bool within(const Range& outer) const { return low >= outer.low && high <= outer.high; }
};

Range operator+(const Range& a, const Range& b);
Range operator*(const BigInteger& k, const Range& r);
Range hull(const Range& a, const Range& b);

/// All that a register can hold.
Range register_range(int bits, bool is_signed = true);

inline Range format_range(const SampleFormat& format) {
    return register_range(format.bits, format.is_signed);
}

/// What a step makes of a range before its fit.
Range scaled(const Range& range, const OutputStep& step);

/// And what the fit makes of that.
Range fitted(const Range& range, const OutputStep& step);

Range range_after(Range range, const std::vector<OutputStep>& steps);

/// The ranges of a rail whose sample n lies in entry n, cyclically.
using PeriodicRange = std::vector<Range>;

/// The values that a signal can have.
struct SignalRange {
    std::array<PeriodicRange, 2> rails;  ///< I and Q.

    /// The same for both rails and at all times.
    static SignalRange steady(const Range& range) { return {{{{range}, {range}}}}; }

    Range overall() const;
};

/// What a block can give, and what can go wrong on the way.
struct Bounds {
    SignalRange output;
    std::vector<std::string> wraps{};  ///< Each says how a value can wrap, and what would stop it.
    bool saturates = false;
    bool drops_low_bits = false;
    std::string narrower{};  ///< A way of its own to give up unused top bits, as advice.
    /// What its output steps see, which gives the bounds under other steps. If that depends on the steps, it must hold
    /// under all that Stage::turns makes of them.
    std::optional<Range> before_steps{};

    /// Takes a range through some steps of `block`, and notes what can happen. `what` names one, as in "an output
    /// step".
    Range through(Range range, const std::vector<OutputStep>& steps, const std::string& block, const char* what);

    /// The same for the steps that give the output.
    void finish(const Range& range, const std::vector<OutputStep>& steps, const std::string& block) {
        before_steps = range;
        output = SignalRange::steady(through(range, steps, block, "an output step"));
    }
};

}  // namespace qddc
