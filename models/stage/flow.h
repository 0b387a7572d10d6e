#pragma once

#include <string>
#include <vector>

namespace qddc {

/// Values of one width side by side in Verilog, the first lowest. Samples are signed, and counts are not.
struct Bus {
    std::string text;  ///< The expression.
    int bits = 1;
    int values = 1;

    int width() const { return bits * values; }
};

/// Tokens at one place in a block's pipeline.
struct Flow {
    Bus data;  ///< Frame by frame, the oldest lowest. A frame has a value for each rail.
    Bus valid;
    Bus count;       ///< How many frames the token has. Its text is empty if it always has them all.
    int frames = 1;  ///< The most that it can have.
    int turns = 1;   ///< A token passes in so many successive advances, each with other streams on the rails.

    int rails() const { return data.values / frames; }
    bool varies() const { return !count.text.empty(); }

    Flow with(Bus other) const { return {std::move(other), valid, count, frames, turns}; }
};

}  // namespace qddc
