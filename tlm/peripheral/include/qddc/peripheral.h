#pragma once

#include <qddc/design.h>
#include <qddc/source.h>

#include <cstdint>
#include <memory>
#include <systemc>
#include <tlm>

namespace qddc {

/// What the hardware around the chain is like.
struct PeripheralOptions {
    std::uint32_t fifo_depth = 1024;  ///< Samples in the data FIFO, from 1 to 2^20.
    double access_time_s = 10e-9;     ///< Added to the caller's delay for each register that it reads or writes.
};

/// A receiver as a loosely-timed TLM-2.0 peripheral on the base protocol. <qddc/registers.h> has its map.
///
/// It takes the place of the design's [sink], and is always ready: an output that finds the data FIFO full is lost.
/// Nothing that a guest writes makes it throw. An Error from the source leaves through the process that needed it.
class Peripheral : public sc_core::sc_module {
public:
    /// Addresses are offsets from 0. An access may make DMA writes before it returns.
    tlm::tlm_target_socket<32> registers{"registers"};
    tlm::tlm_initiator_socket<32> dma{"dma"};
    sc_core::sc_out<bool> interrupt{"interrupt"};  ///< A level, active high.
    sc_core::sc_in<bool> reset{"reset"};           ///< Active high. Writes are ignored meanwhile.

    /// `source` must outlive it. It is read ahead of simulated time, and only while the chain is enabled.
    /// Throws Error for a bad option.
    Peripheral(const sc_core::sc_module_name& name, const Design& design, Source& source,
               const PeripheralOptions& options = {});
    ~Peripheral() override;

    /// The design as the settings changed it at the last enable.
    const Design& active_design() const;

    /// Outputs lost to a full FIFO since it was built, as of its last activity. No reset clears this.
    std::uint64_t overruns() const;

    /// Samples that the chain's own blocks dropped since it was built, being too slow for the ADC whatever the
    /// firmware does. This runs as far ahead as the source has been read.
    std::uint64_t dropped_in_chain() const;

private:
    class Model;
    std::unique_ptr<Model> model_;
};

}  // namespace qddc
