#define SC_INCLUDE_DYNAMIC_PROCESSES
#include "tlm/register_port.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace qddc {
namespace {

using sc_core::sc_time;
using sc_core::sc_time_stamp;

/// The bytes of address space that a transaction covers. Some initiators leave the streaming width at 0.
unsigned span_of(const tlm::tlm_generic_payload& payload) {
    const unsigned width = payload.get_streaming_width();
    return width == 0 ? payload.get_data_length() : std::min(width, payload.get_data_length());
}

bool enables_every_byte(const tlm::tlm_generic_payload& payload) {
    const unsigned char* enables = payload.get_byte_enable_ptr();
    if (enables == nullptr) return true;
    const unsigned count = std::min(payload.get_byte_enable_length(), payload.get_data_length());
    return count > 0 && std::count(enables, enables + count, TLM_BYTE_ENABLED) == count;
}

}  // namespace

RegisterPort::RegisterPort(tlm::tlm_target_socket<32>& socket, std::uint32_t bytes, RegisterBank& bank)
    : socket_(socket), bytes_(bytes), bank_(bank) {
    socket.bind(*this);
    sc_core::sc_spawn([this] { serve_requests(); }, "serve_requests");
}

tlm::tlm_response_status RegisterPort::response_to(const tlm::tlm_generic_payload& payload) const {
    const std::uint64_t address = payload.get_address();
    if (address >= bytes_) return tlm::TLM_ADDRESS_ERROR_RESPONSE;
    if (payload.get_command() == tlm::TLM_IGNORE_COMMAND) return tlm::TLM_OK_RESPONSE;
    const unsigned span = span_of(payload);
    if (span == 0 || span % 4 != 0 || payload.get_data_length() % 4 != 0) return tlm::TLM_BURST_ERROR_RESPONSE;
    if (address % 4 != 0 || span > bytes_ - address) return tlm::TLM_ADDRESS_ERROR_RESPONSE;
    if (!enables_every_byte(payload)) return tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE;
    return payload.get_data_ptr() != nullptr ? tlm::TLM_OK_RESPONSE : tlm::TLM_GENERIC_ERROR_RESPONSE;
}

void RegisterPort::b_transport(tlm::tlm_generic_payload& payload, sc_time& delay) {
    payload.set_response_status(response_to(payload));
    if (!payload.is_response_ok() || payload.get_command() == tlm::TLM_IGNORE_COMMAND) return;
    for (unsigned done = 0; done < payload.get_data_length(); done += 4) {
        const auto offset = static_cast<std::uint32_t>(payload.get_address() + done % span_of(payload));
        std::uint32_t word = 0;
        if (payload.is_read()) {
            word = bank_.read(offset, delay);
            std::memcpy(payload.get_data_ptr() + done, &word, 4);
        } else {
            std::memcpy(&word, payload.get_data_ptr() + done, 4);
            bank_.write(offset, word, delay);
        }
    }
}

// An access may wait for DMA, so a thread makes it.
tlm::tlm_sync_enum RegisterPort::nb_transport_fw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                                 sc_time& delay) {
    if (phase == tlm::END_RESP) {
        response_ended_.notify(delay);
        return tlm::TLM_COMPLETED;
    }
    if (phase == tlm::BEGIN_REQ) {
        if (payload.has_mm()) payload.acquire();
        request_ = &payload;
        request_time_ = sc_time_stamp() + delay;
        requested_.notify(sc_core::SC_ZERO_TIME);
    }
    return tlm::TLM_ACCEPTED;
}

void RegisterPort::serve_requests() {
    while (true) {
        while (request_ == nullptr) sc_core::wait(requested_);
        tlm::tlm_generic_payload& payload = *std::exchange(request_, nullptr);
        const bool is_managed = payload.has_mm();
        sc_time delay = std::max(request_time_, sc_time_stamp()) - sc_time_stamp();
        b_transport(payload, delay);
        tlm::tlm_phase phase = tlm::BEGIN_RESP;
        if (socket_->nb_transport_bw(payload, phase, delay) == tlm::TLM_ACCEPTED) {
            sc_core::wait(response_ended_);
        } else {
            sc_core::wait(delay);
        }
        if (is_managed) payload.release();
    }
}

unsigned RegisterPort::transport_dbg(tlm::tlm_generic_payload& payload) {
    if (!payload.is_read() || payload.get_address() >= bytes_ || payload.get_data_ptr() == nullptr) return 0;
    const auto first = static_cast<std::uint32_t>(payload.get_address());
    const unsigned count = std::min(payload.get_data_length(), bytes_ - first);
    for (std::uint32_t at = first; at < first + count; ++at) {
        payload.get_data_ptr()[at - first] = static_cast<unsigned char>(bank_.peek(at - at % 4) >> at % 4 * 8);
    }
    return count;
}

bool RegisterPort::get_direct_mem_ptr(tlm::tlm_generic_payload& /*payload*/, tlm::tlm_dmi& dmi) {
    dmi.init();
    dmi.allow_read_write();  // With `false`, this refuses both kinds of access at every address.
    return false;
}

}  // namespace qddc
