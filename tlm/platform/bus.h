#pragma once

#include <tlm_utils/multi_passthrough_initiator_socket.h>
#include <tlm_utils/multi_passthrough_target_socket.h>

#include <vector>

namespace qddc {

/// Routes by address, takes no time, and has no contention. Its targets never withdraw DMI.
class SocBus : public sc_core::sc_module {
public:
    tlm_utils::multi_passthrough_target_socket<SocBus> initiators{"initiators"};

    explicit SocBus(const sc_core::sc_module_name& name) : sc_module(name) {
        initiators.register_b_transport(this, &SocBus::b_transport);
        initiators.register_get_direct_mem_ptr(this, &SocBus::get_direct_mem_ptr);
    }

    void map(std::uint64_t base, std::uint64_t bytes, tlm::tlm_target_socket<32>& target) {
        windows_.push_back({base, bytes});
        targets_.bind(target);
    }

private:
    struct Window {
        std::uint64_t base;
        std::uint64_t bytes;
    };

    /// Makes the address an offset, and returns the target's index, or -1.
    int decode(tlm::tlm_generic_payload& payload) const {
        for (std::size_t k = 0; k < windows_.size(); ++k) {
            const std::uint64_t offset = payload.get_address() - windows_[k].base;
            if (offset >= windows_[k].bytes) continue;
            payload.set_address(offset);
            return static_cast<int>(k);
        }
        return -1;
    }

    void b_transport(int /*initiator*/, tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
        const int target = decode(payload);
        if (target < 0) return payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
        targets_[target]->b_transport(payload, delay);
    }

    bool get_direct_mem_ptr(int /*initiator*/, tlm::tlm_generic_payload& payload, tlm::tlm_dmi& dmi) {
        const int target = decode(payload);
        if (target < 0 || !targets_[target]->get_direct_mem_ptr(payload, dmi)) return false;
        dmi.set_start_address(dmi.get_start_address() + windows_[target].base);
        dmi.set_end_address(dmi.get_end_address() + windows_[target].base);
        return true;
    }

    tlm_utils::multi_passthrough_initiator_socket<SocBus> targets_{"targets"};
    std::vector<Window> windows_;
};

}  // namespace qddc
