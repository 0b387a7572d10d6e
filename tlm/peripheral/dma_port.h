#pragma once

#include <cstdint>
#include <optional>
#include <tlm>
#include <vector>

namespace qddc {

/// The initiator's side of the base protocol: writes by DMI where that is granted, and by b_transport elsewhere.
class DmaPort final : private tlm::tlm_bw_transport_if<> {
public:
    explicit DmaPort(tlm::tlm_initiator_socket<32>& socket) : socket_(socket) { socket.bind(*this); }

    /// Writes at `start`, or now if that is past. Returns how long it took, or nothing if the bus refused it.
    /// It waits if the target does.
    std::optional<sc_core::sc_time> write(const sc_core::sc_time& start, std::uint64_t address,
                                          std::vector<std::uint32_t>& words);

private:
    tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload&, tlm::tlm_phase&, sc_core::sc_time&) override {
        return tlm::TLM_COMPLETED;
    }
    void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) override;
    void prepare(std::uint64_t address, std::vector<std::uint32_t>& words);

    tlm::tlm_initiator_socket<32>& socket_;
    tlm::tlm_generic_payload payload_;
    std::optional<tlm::tlm_dmi> direct_;
};

}  // namespace qddc
