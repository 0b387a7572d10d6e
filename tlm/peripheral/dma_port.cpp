#include "tlm/dma_port.h"

#include <algorithm>
#include <cstring>

namespace qddc {

using sc_core::sc_time;
using sc_core::sc_time_stamp;

std::optional<sc_time> DmaPort::write(const sc_time& start, std::uint64_t address, std::vector<std::uint32_t>& words) {
    const std::size_t bytes = 4 * words.size();
    if (direct_ && address >= direct_->get_start_address() && address + (bytes - 1) <= direct_->get_end_address()) {
        std::memcpy(direct_->get_dmi_ptr() + (address - direct_->get_start_address()), words.data(), bytes);
        return sc_time::from_value(direct_->get_write_latency().value() * bytes);
    }

    const sc_time began = std::max(start, sc_time_stamp());
    sc_time delay = began - sc_time_stamp();
    prepare(address, words);
    socket_->b_transport(payload_, delay);
    if (!payload_.is_response_ok()) return std::nullopt;

    if (payload_.is_dmi_allowed()) {
        prepare(address, words);
        tlm::tlm_dmi granted;
        if (socket_->get_direct_mem_ptr(payload_, granted) && granted.is_write_allowed()) direct_ = granted;
    }
    return std::max(sc_time_stamp() + delay, began) - began;
}

void DmaPort::prepare(std::uint64_t address, std::vector<std::uint32_t>& words) {
    const auto bytes = static_cast<unsigned>(4 * words.size());
    payload_.set_write();
    payload_.set_address(address);
    payload_.set_data_ptr(reinterpret_cast<unsigned char*>(words.data()));
    payload_.set_data_length(bytes);
    payload_.set_streaming_width(bytes);
    payload_.set_dmi_allowed(false);
    payload_.set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
}

void DmaPort::invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) {
    if (direct_ && first <= direct_->get_end_address() && last >= direct_->get_start_address()) direct_.reset();
}

}  // namespace qddc
