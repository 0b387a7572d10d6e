#pragma once

#include <tlm_utils/simple_target_socket.h>

#include <cstring>

namespace qddc {

/// A target whose registers can only be written, up to a word at a time.
class WriteOnlyDevice : public sc_core::sc_module {
public:
    tlm_utils::simple_target_socket<WriteOnlyDevice> socket{"socket"};

protected:
    explicit WriteOnlyDevice(const sc_core::sc_module_name& name) : sc_module(name) {
        socket.register_b_transport(this, &WriteOnlyDevice::b_transport);
    }

    /// False refuses the write.
    virtual bool write(std::uint64_t offset, std::uint32_t value) = 0;

private:
    void b_transport(tlm::tlm_generic_payload& payload, sc_core::sc_time& /*delay*/) {
        std::uint32_t value = 0;
        if (!payload.is_write()) return payload.set_response_status(tlm::TLM_COMMAND_ERROR_RESPONSE);
        if (payload.get_data_length() > sizeof value) return payload.set_response_status(tlm::TLM_BURST_ERROR_RESPONSE);
        std::memcpy(&value, payload.get_data_ptr(), payload.get_data_length());
        const bool accepted = write(payload.get_address(), value);
        payload.set_response_status(accepted ? tlm::TLM_OK_RESPONSE : tlm::TLM_ADDRESS_ERROR_RESPONSE);
    }
};

}  // namespace qddc
