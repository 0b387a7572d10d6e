#pragma once

#include <qddc/design.h>
#include <qddc/source.h>

#include <cstdint>
#include <memory>
#include <systemc>
#include <tlm>

namespace qddc {

/// What a DMI grant's write latency is the time of. The standard leaves that open.
enum class DmiLatency { per_byte, per_beat, per_write };

/// What the hardware around the chain is like.
struct PeripheralOptions {
    std::uint32_t fifo_depth = 1024;  ///< Samples in the data FIFO, from 1 to 2^20.
    double access_time_s = 10e-9;     ///< Added to the caller's delay for each register that it reads or writes.

    /// Never asks the source for a sample whose time is later than the caller's, so that the source can react.
    bool on_demand = false;
    /// Sample n is taken at the time n / Fs, whether or not the chain is enabled. Otherwise the source waits for it.
    bool free_running = false;

    bool use_dmi = true;
    DmiLatency dmi_latency = DmiLatency::per_byte;

    /// A reset unwinds a DMA write that is waiting in its target, as the reset of a SystemC process would.
    /// Turn it off for a target that cannot be left in the middle of b_transport(); the write then runs to its end.
    bool reset_aborts_dma = true;
};

class AdcFeed;

/// One free-running ADC for several peripherals, which all see the same sample at the same time.
class SharedAdc {
public:
    /// Uses the design's [adc]. `source` must outlive the peripherals.
    SharedAdc(const Design& design, Source& source);

private:
    friend class PeripheralBase;
    std::shared_ptr<AdcFeed> feed_;
};

/// A receiver as a loosely-timed TLM-2.0 peripheral on the base protocol, apart from its sockets: see Peripheral and
/// Peripheral64. <qddc/registers.h> has its map.
///
/// It takes the place of the design's [sink], and is always ready: an output that finds the data FIFO full is lost.
/// Nothing that a guest writes makes it throw. An Error from the source leaves through the process that needed it.
class PeripheralBase : public sc_core::sc_module {
public:
    sc_core::sc_out<bool> interrupt{"interrupt"};  ///< A level, active high.
    sc_core::sc_in<bool> reset{"reset"};           ///< Active high, and may stay unbound. Writes are ignored meanwhile.

    ~PeripheralBase() override;

    /// Takes the samples up to simulated time and `delay` more, as an access would. Call it before you change what a
    /// source of your own gives, so that the change is heard from that time. It may wait, if DMA's target does.
    void catch_up(const sc_core::sc_time& delay = sc_core::SC_ZERO_TIME);

    /// The design as the settings changed it at the last enable.
    const Design& active_design() const;

    /// How many changes of a phase step the CHANGE register has accepted since it was built.
    std::uint64_t retunes() const;

    /// Outputs lost to a full FIFO since it was built, as of its last activity. No reset clears this.
    std::uint64_t overruns() const;

    /// Samples that the chain's own blocks dropped since it was built, being too slow for the ADC whatever the
    /// firmware does. This runs some 32,768 values ahead of simulated time.
    std::uint64_t dropped_in_chain() const;

protected:
    /// The two sockets, whatever their width.
    struct Sockets {
        sc_core::sc_export<tlm::tlm_fw_transport_if<>>& register_requests;
        sc_core::sc_port_b<tlm::tlm_bw_transport_if<>>& register_responses;
        sc_core::sc_port_b<tlm::tlm_fw_transport_if<>>& dma_requests;
        sc_core::sc_export<tlm::tlm_bw_transport_if<>>& dma_responses;
        unsigned beat_bytes;
    };

    explicit PeripheralBase(const sc_core::sc_module_name& name);
    void build(const Sockets& sockets, const Design& design, Source& source, const PeripheralOptions& options);
    void build(const Sockets& sockets, const Design& design, const SharedAdc& adc, PeripheralOptions options);
    void before_end_of_elaboration() override;

private:
    class Model;

    void make_model(const Sockets& sockets, const Design& design, std::shared_ptr<AdcFeed> feed,
                    const PeripheralOptions& options);

    std::unique_ptr<sc_core::sc_signal<bool>> no_reset_;
    std::unique_ptr<Model> model_;
};

/// The peripheral on a bus of `bus_bits` bits. Its registers have 32 bits on any bus.
template <unsigned bus_bits>
class PeripheralOnBus : public PeripheralBase {
public:
    /// Addresses are offsets from 0. An access may make DMA writes before it returns.
    tlm::tlm_target_socket<bus_bits> registers{"registers"};
    tlm::tlm_initiator_socket<bus_bits> dma{"dma"};

    /// `source` must outlive it. Throws Error for a bad option.
    PeripheralOnBus(const sc_core::sc_module_name& name, const Design& design, Source& source,
                    const PeripheralOptions& options = {})
        : PeripheralBase(name) {
        build(sockets(), design, source, options);
    }

    /// The design must have the rate, width, coding and streams of the ADC's own.
    PeripheralOnBus(const sc_core::sc_module_name& name, const Design& design, const SharedAdc& adc,
                    const PeripheralOptions& options = {})
        : PeripheralBase(name) {
        build(sockets(), design, adc, options);
    }

private:
    Sockets sockets() {
        return {registers.get_base_export(), registers.get_base_port(), dma.get_base_port(), dma.get_base_export(),
                bus_bits / 8};
    }
};

class Peripheral : public PeripheralOnBus<32> {
public:
    using PeripheralOnBus::PeripheralOnBus;
};

using Peripheral64 = PeripheralOnBus<64>;

}  // namespace qddc
