#pragma once

#include <qddc/design.h>

#include <cstdint>
#include <optional>

namespace qddc {

/// What firmware may change about the chain. The registers of the same names say what each means.
struct Tuning {
    std::uint32_t shift = 0;
    std::uint64_t phase_step = 0;
    std::uint64_t start_phase = 0;
    std::uint32_t decimation = 1;
    int scale = 0;
};

/// Whether the block named "mixer" has one phase accumulator, whose step firmware can set.
bool has_tunable_oscillator(const Design& design);

/// The tuning that leaves the design as it is.
Tuning designed_tuning(const Design& design);

/// Bit n is set if the designed mixer is wide enough for shift n.
std::uint32_t possible_shifts(const Design& design);

/// The design as it computes under `tuning`, with every width and latency as it was designed; nothing if the
/// hardware cannot do that. Its output may be real where the designed one is complex: Q is then 0.
std::optional<Design> with_tuning(const Design& design, const Tuning& tuning);

}  // namespace qddc
