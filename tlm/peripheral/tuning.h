#pragma once

#include <qddc/design.h>

#include <cstdint>
#include <map>
#include <optional>

// The registers of release 1.0 that concern the blocks named mixer, cic and fir.

namespace qddc {

/// What firmware may change about the chain. The registers of the same names say what each means.
struct Tuning {
    std::uint32_t shift = 0;
    std::uint64_t phase_step = 0;
    std::uint64_t start_phase = 0;
    std::uint32_t decimation = 1;
    int scale = 0;
};

/// By offset: what the read-only registers say of those blocks. Of CAPABILITIES, it is only their fields.
std::map<std::uint32_t, std::uint32_t> named_block_registers(const Design& design);

/// The tuning that leaves the design as it is.
Tuning designed_tuning(const Design& design);

/// The design as it computes under `tuning`, with every width and latency as it was designed; nothing if the
/// hardware cannot do that. Its output may be real where the designed one is complex: Q is then 0.
std::optional<Design> with_tuning(const Design& design, const Tuning& tuning);

}  // namespace qddc
