#pragma once

#include <qddc/peripheral.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

namespace qddc {

/// The initiator's side of the base protocol: writes by DMI where that is granted, and by b_transport elsewhere.
class DmaPort final : private tlm::tlm_bw_transport_if<> {
public:
    DmaPort(sc_core::sc_port_b<tlm::tlm_fw_transport_if<>>& requests,
            sc_core::sc_export<tlm::tlm_bw_transport_if<>>& responses, unsigned beat_bytes,
            const PeripheralOptions& options);

    /// Writes at `start`, or now if that is past. Returns how long it took, or nothing if the bus refused it or it was
    /// aborted. It waits if the target does.
    std::optional<sc_core::sc_time> write(const sc_core::sc_time& start, std::uint64_t address,
                                          std::vector<std::uint32_t>& words);

    /// If another process is waiting in a write, makes that write return at once.
    void abort();

private:
    /// A payload with its data. A target that was left in the middle of one may still point at it.
    struct Transfer {
        tlm::tlm_generic_payload payload;
        std::vector<std::uint32_t> words;
    };

    tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload&, tlm::tlm_phase&, sc_core::sc_time&) override {
        return tlm::TLM_COMPLETED;
    }
    void invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) override;
    sc_core::sc_time direct_time(std::uint64_t address, std::size_t bytes) const;
    void prepare(std::uint64_t address);
    bool transport(sc_core::sc_time& delay);
    void report_incomplete(std::uint64_t address);

    sc_core::sc_port_b<tlm::tlm_fw_transport_if<>>& target_;
    unsigned beat_bytes_;
    PeripheralOptions options_;
    std::unique_ptr<Transfer> transfer_ = std::make_unique<Transfer>();
    std::vector<std::unique_ptr<Transfer>> aborted_;
    sc_core::sc_process_handle writer_;  ///< Valid during b_transport.
    std::optional<tlm::tlm_dmi> direct_;
    bool has_reported_ = false;
};

}  // namespace qddc
