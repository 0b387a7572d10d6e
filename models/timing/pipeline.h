#pragma once

#include <qddc/design.h>

#include <cstdint>

#include "timing/ring.h"

namespace qddc {

/// The cycle rule of every block: a shift register of `latency_cycles` places between two FIFOs.
///
/// `Ports` connects it to its datapath and its FIFOs, as they stood at the start of the cycle:
///     bool has_token()              whether there is a token to read
///     bool token_triggers()         whether that token would give a result
///     bool take(Result&)            reads it; true if it gave a result, of which this is the first token
///     bool has_more()               whether the latest result has further tokens
///     void next(Result&)            the next of them
///     bool is_full()                whether the next FIFO is full
///     void write(const Result&), void lose(const Result&)
template <class Result>
struct Pipeline {
    struct InFlight {
        std::uint64_t due = 0;  ///< The advance in which it leaves.
        Result result;
    };

    explicit Pipeline(const BlockTiming& block_timing) : timing(block_timing) {}

    /// One clock edge. Returns whether the block stalled.
    template <class Ports>
    [[gnu::always_inline]] bool clock(Ports& ports) {
        const bool continues = ports.has_more();
        const bool reads = !continues && resting == 0 && ports.has_token();
        const bool blocked = is_blocked(ports);
        if (blocked && timing.when_full == WhenFull::stall) return true;

        if (reads) {
            resting = static_cast<std::uint64_t>(timing.initiation_interval) - 1;
            if (ports.take(entering())) in_flight.push();
        } else if (resting > 0) {
            --resting;
        }
        if (continues) {
            ports.next(entering());
            in_flight.push();
        }
        if (result_is_due()) {
            blocked ? ports.lose(in_flight.front().result) : ports.write(in_flight.front().result);
            in_flight.pop();
        }
        ++advances;
        return false;
    }

    /// Whether a result would leave in this cycle, and the next FIFO is full.
    template <class Ports>
    bool is_blocked(Ports& ports) const {
        if (timing.latency_cycles > 0) return result_is_due() && ports.is_full();
        return ports.is_full() && (ports.has_more() || (resting == 0 && ports.has_token() && ports.token_triggers()));
    }

    /// The place of the token that enters the shift register in this advance.
    Result& entering() {
        InFlight& place = in_flight.spare();
        place.due = advances + static_cast<std::uint64_t>(timing.latency_cycles);
        return place.result;
    }

    bool result_is_due() const { return !in_flight.empty() && in_flight[0].due == advances; }

    BlockTiming timing;
    Ring<InFlight> in_flight;
    std::uint64_t advances = 0;
    std::uint64_t resting = 0;  ///< Advances until it may read again.
};

}  // namespace qddc
