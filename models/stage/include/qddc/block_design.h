#pragma once

#include <qddc/sample.h>

#include <cstdint>
#include <string>

namespace qddc {

enum class Rounding { floor, zero, half_up, half_down, half_away, half_zero, half_even, half_odd };
enum class Overflow { saturate, wrap };
enum class WhenFull { stall, drop };

/// A block's pipeline, and the FIFO after it.
struct BlockTiming {
    int latency_cycles = 0;
    int initiation_interval = 1;
    int fifo_depth = 4;
    WhenFull when_full = WhenFull::stall;
};

/// fit(round((v * multiply + add) / 2^shift)), where the fit wraps or saturates into `bits`.
struct OutputStep {
    std::int64_t multiply = 1;
    int shift = 0;
    Rounding rounding = Rounding::floor;
    int bits = 0;  ///< 0 if there is no fit.
    Overflow overflow = Overflow::saturate;
    bool is_signed = true;
    std::int64_t add = 0;
    bool error_feedback = false;  ///< What the rounding drops is added to the next value.
};

/// What every block has, whatever it computes.
struct BlockDesign {
    std::string name;  ///< Its table in the design file.
    std::string kind;
    SampleFormat input;
    SampleFormat output;
    BlockTiming timing;
};

/// The values, I and Q apart, that did not fit somewhere in a block.
struct Overflows {
    std::uint64_t saturated = 0;
    std::uint64_t wrapped = 0;
};

/// What a block computes. It is qddc's own, and users only pass it along.
class Stage;

}  // namespace qddc
