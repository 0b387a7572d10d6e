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

/// The bytes of a transaction's data that belong to one visit to one register.
struct Visit {
    std::uint64_t offset = 0;  ///< The register's.
    unsigned first_byte = 0;   ///< Within the register.
    unsigned bytes = 0;
    unsigned place = 0;    ///< Of the first in the data.
    unsigned enabled = 0;  ///< Bit k is for the kth of them.
};

/// Calls `take` with each visit that has an enabled byte.
template <class Take>
void for_each_visit(const tlm::tlm_generic_payload& payload, Take take) {
    const unsigned span = span_of(payload);
    const unsigned char* enables = payload.get_byte_enable_ptr();
    for (unsigned place = 0; place < payload.get_data_length();) {
        const std::uint64_t address = payload.get_address() + place % span;
        Visit visit{address - address % 4, static_cast<unsigned>(address % 4), 0, place};
        visit.bytes = std::min({4 - visit.first_byte, span - place % span, payload.get_data_length() - place});
        for (unsigned k = 0; k < visit.bytes; ++k, ++place) {
            if (enables == nullptr || enables[place % payload.get_byte_enable_length()] == TLM_BYTE_ENABLED)
                visit.enabled |= 1U << k;
        }
        if (visit.enabled != 0) take(visit);
    }
}

}  // namespace

RegisterPort::RegisterPort(sc_core::sc_export<tlm::tlm_fw_transport_if<>>& requests,
                           sc_core::sc_port_b<tlm::tlm_bw_transport_if<>>& responses, std::uint32_t bytes,
                           RegisterBank& bank)
    : initiator_(responses), bytes_(bytes), bank_(bank) {
    requests.bind(*this);
    sc_core::sc_spawn([this] { serve_requests(); }, "serve_requests");
}

tlm::tlm_response_status RegisterPort::response_to(const tlm::tlm_generic_payload& payload) const {
    const std::uint64_t address = payload.get_address();
    if (address >= bytes_) return tlm::TLM_ADDRESS_ERROR_RESPONSE;
    if (payload.get_command() == tlm::TLM_IGNORE_COMMAND) return tlm::TLM_OK_RESPONSE;
    const unsigned span = span_of(payload);
    if (span == 0) return tlm::TLM_BURST_ERROR_RESPONSE;
    if (span > bytes_ - address) return tlm::TLM_ADDRESS_ERROR_RESPONSE;
    if (payload.get_byte_enable_ptr() != nullptr && payload.get_byte_enable_length() == 0)
        return tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE;

    bool splits_a_register = false;
    for_each_visit(payload, [&](const Visit& visit) {
        splits_a_register |=
            visit.enabled != 0xF && (payload.is_write() || bank_.pops(static_cast<std::uint32_t>(visit.offset)));
    });
    if (!splits_a_register)
        return payload.get_data_ptr() != nullptr ? tlm::TLM_OK_RESPONSE : tlm::TLM_GENERIC_ERROR_RESPONSE;
    if (span % 4 != 0 || payload.get_data_length() % 4 != 0) return tlm::TLM_BURST_ERROR_RESPONSE;
    return address % 4 != 0 ? tlm::TLM_ADDRESS_ERROR_RESPONSE : tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE;
}

void RegisterPort::b_transport(tlm::tlm_generic_payload& payload, sc_time& delay) {
    payload.set_response_status(response_to(payload));
    if (!payload.is_response_ok() || payload.get_command() == tlm::TLM_IGNORE_COMMAND) return;
    for_each_visit(payload, [&](const Visit& visit) {
        const auto offset = static_cast<std::uint32_t>(visit.offset);
        unsigned char* data = payload.get_data_ptr() + visit.place;
        std::uint32_t word = 0;
        if (payload.is_write()) {
            std::memcpy(&word, data, 4);
            return bank_.write(offset, word, delay);
        }
        word = bank_.read(offset, delay) >> 8 * visit.first_byte;
        for (unsigned k = 0; k < visit.bytes; ++k) {
            if ((visit.enabled >> k & 1) != 0) data[k] = static_cast<unsigned char>(word >> 8 * k);
        }
    });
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
        if (initiator_->nb_transport_bw(payload, phase, delay) == tlm::TLM_ACCEPTED) {
            sc_core::wait(response_ended_);
        } else {
            sc_core::wait(delay);
        }
        if (is_managed) payload.release();
    }
}

unsigned RegisterPort::transport_dbg(tlm::tlm_generic_payload& payload) {
    if (payload.get_command() == tlm::TLM_IGNORE_COMMAND || payload.get_address() >= bytes_ ||
        payload.get_data_ptr() == nullptr)
        return 0;
    const auto first = static_cast<std::uint32_t>(payload.get_address());
    const unsigned count = std::min(payload.get_data_length(), bytes_ - first);
    for (std::uint32_t at = first; at < first + count; ++at) {
        unsigned char& byte = payload.get_data_ptr()[at - first];
        const std::uint32_t word = bank_.peek(at - at % 4);
        const unsigned shift = at % 4 * 8;
        if (payload.is_read()) {
            byte = static_cast<unsigned char>(word >> shift);
        } else if (!bank_.poke(at - at % 4, (word & ~(0xFFU << shift)) | std::uint32_t{byte} << shift)) {
            return at - first;
        }
    }
    return count;
}

bool RegisterPort::get_direct_mem_ptr(tlm::tlm_generic_payload& /*payload*/, tlm::tlm_dmi& dmi) {
    dmi.init();
    dmi.allow_read_write();  // With `false`, this refuses both kinds of access at every address.
    return false;
}

}  // namespace qddc
