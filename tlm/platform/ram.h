#pragma once

#include <tlm_utils/simple_target_socket.h>

#include <cstdlib>
#include <cstring>
#include <memory>

namespace qddc {

/// Zeroed memory that takes no time, and grants DMI. The platform's initiators neither stream nor enable bytes.
class Ram : public sc_core::sc_module {
public:
    tlm_utils::simple_target_socket<Ram> socket{"socket"};

    Ram(const sc_core::sc_module_name& name, std::size_t bytes)
        : sc_module(name), size_(bytes), bytes_(static_cast<unsigned char*>(std::calloc(bytes, 1)), std::free) {
        if (!bytes_) throw std::bad_alloc();
        socket.register_b_transport(this, &Ram::b_transport);
        socket.register_get_direct_mem_ptr(this, &Ram::get_direct_mem_ptr);
    }

    /// Null unless all `bytes` from `offset` are in it.
    unsigned char* at(std::uint64_t offset, std::uint64_t bytes) {
        return offset <= size_ && bytes <= size_ - offset ? bytes_.get() + offset : nullptr;
    }

private:
    void b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& /*delay*/) {
        unsigned char* place = at(payload.get_address(), payload.get_data_length());
        if (place == nullptr) return payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
        if (payload.is_read()) std::memcpy(payload.get_data_ptr(), place, payload.get_data_length());
        if (payload.is_write()) std::memcpy(place, payload.get_data_ptr(), payload.get_data_length());
        payload.set_dmi_allowed(true);
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
    }

    bool get_direct_mem_ptr(tlm::tlm_generic_payload& /*payload*/, tlm::tlm_dmi& dmi) {
        dmi.set_dmi_ptr(bytes_.get());
        dmi.set_start_address(0);
        dmi.set_end_address(size_ - 1);
        dmi.allow_read_write();
        return true;
    }

    std::size_t size_;
    std::unique_ptr<unsigned char, void (*)(void*)> bytes_;
};

}  // namespace qddc
