#pragma once

#include <cstdint>
#include <tlm>

namespace qddc {

/// What lies behind a RegisterPort. An offset is always that of a register.
class RegisterBank {
public:
    virtual ~RegisterBank() = default;

    /// `delay` is the caller's lead over simulated time, before the access and after it.
    virtual std::uint32_t read(std::uint32_t offset, sc_core::sc_time& delay) = 0;
    virtual void write(std::uint32_t offset, std::uint32_t value, sc_core::sc_time& delay) = 0;

    /// What read() would give now, with no side effect and no wait.
    virtual std::uint32_t peek(std::uint32_t offset) = 0;
    /// Writes a register that only holds its value, with no wait. False for any other.
    virtual bool poke(std::uint32_t offset, std::uint32_t value) = 0;

    /// Whether reading it takes something away, so that it must be read whole.
    virtual bool pops(std::uint32_t offset) const = 0;
};

/// The target's side of the base protocol, for `bytes` bytes of 32-bit registers from address 0.
/// A transaction may span or stream registers, and disable any whole ones. It may read part of one that does not pop.
/// One that is refused has no effect at all.
class RegisterPort final : private tlm::tlm_fw_transport_if<> {
public:
    RegisterPort(sc_core::sc_export<tlm::tlm_fw_transport_if<>>& requests,
                 sc_core::sc_port_b<tlm::tlm_bw_transport_if<>>& responses, std::uint32_t bytes, RegisterBank& bank);

private:
    void b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) override;
    tlm::tlm_sync_enum nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                       sc_core::sc_time& delay) override;
    unsigned transport_dbg(tlm::tlm_generic_payload& payload) override;
    bool get_direct_mem_ptr(tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) override;

    tlm::tlm_response_status response_to(const tlm::tlm_generic_payload& payload) const;
    void serve_requests();

    sc_core::sc_port_b<tlm::tlm_bw_transport_if<>>& initiator_;
    std::uint32_t bytes_;
    RegisterBank& bank_;

    /// The non-blocking request that waits to be served. The protocol allows no second one before the response.
    tlm::tlm_generic_payload* request_ = nullptr;
    sc_core::sc_time request_time_;
    sc_core::sc_event requested_;
    sc_core::sc_event response_ended_;
};

}  // namespace qddc
