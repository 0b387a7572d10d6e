#pragma once

#include <cstdint>
#include <systemc>

namespace qddc {

/// The times of a clock's edges. Each comes from its index, so a period that is no multiple of the time resolution
/// does not drift. Make it after the time resolution is set.
class Timebase {
public:
    explicit Timebase(double frequency_hz);

    /// To the nearest step of the time resolution. Times past SystemC's range stay near its end.
    sc_core::sc_time time_of(std::uint64_t edge) const;

    bool reaches(std::uint64_t edge) const { return edge <= last_edge_; }

    /// How many edges there are up to and including `time`.
    std::uint64_t edges_by(const sc_core::sc_time& time) const;

private:
    std::uint64_t steps_of(std::uint64_t edge) const;

    __uint128_t period_;  ///< In steps of the time resolution, with 64 bits of fraction.
    std::uint64_t last_edge_;
};

}  // namespace qddc
