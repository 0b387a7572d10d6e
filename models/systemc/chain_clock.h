#pragma once

#include <cstdint>
#include <functional>
#include <systemc>

#include "systemc/timebase.h"

namespace qddc {

/// A clock whose edges do not drift, and which stops when its chain has finished.
///
/// Until someone outside the chain asks for it, it only announces its rising edges, which takes half the time.
class ChainClock final : public sc_core::sc_signal<bool> {
public:
    explicit ChainClock(double frequency_hz) : sc_signal("clock"), half_cycles_(2 * frequency_hz) {}

    /// Makes it tick from time 0 until `finished` says so before a rising edge.
    void start(std::function<bool()> finished);

    /// Makes it a signal like any other. Call this before the simulation starts.
    void make_public() { is_public_ = true; }

    /// The cycle that the latest rising edge began.
    std::uint64_t cycle() const { return (edges_ - 1) / 2; }

    const sc_core::sc_event& posedge_event() const override { return is_public_ ? sc_signal::posedge_event() : rise_; }

private:
    void tick();

    Timebase half_cycles_;
    std::function<bool()> finished_;
    bool is_public_ = false;
    std::uint64_t edges_ = 0;
    sc_core::sc_event next_edge_;
    sc_core::sc_event rise_;
};

}  // namespace qddc
