#include "tlm/dma_port.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <utility>

namespace qddc {
namespace {

using sc_core::sc_time;
using sc_core::sc_time_stamp;

struct AbortedWrite : std::exception {};

}  // namespace

DmaPort::DmaPort(sc_core::sc_port_b<tlm::tlm_fw_transport_if<>>& requests,
                 sc_core::sc_export<tlm::tlm_bw_transport_if<>>& responses, unsigned beat_bytes,
                 const PeripheralOptions& options)
    : target_(requests), beat_bytes_(beat_bytes), options_(options) {
    responses.bind(*this);
}

std::optional<sc_time> DmaPort::write(const sc_time& start, std::uint64_t address, std::vector<std::uint32_t>& words) {
    const std::size_t bytes = 4 * words.size();
    if (direct_ && address >= direct_->get_start_address() && address + (bytes - 1) <= direct_->get_end_address()) {
        std::memcpy(direct_->get_dmi_ptr() + (address - direct_->get_start_address()), words.data(), bytes);
        return direct_time(address, bytes);
    }

    const sc_time began = std::max(start, sc_time_stamp());
    sc_time delay = began - sc_time_stamp();
    transfer_->words.swap(words);
    prepare(address);
    if (!transport(delay)) return std::nullopt;
    tlm::tlm_generic_payload& payload = transfer_->payload;
    if (payload.get_response_status() == tlm::TLM_INCOMPLETE_RESPONSE) report_incomplete(address);
    if (!payload.is_response_ok()) return std::nullopt;

    if (options_.use_dmi && payload.is_dmi_allowed()) {
        prepare(address);
        tlm::tlm_dmi granted;
        if (target_->get_direct_mem_ptr(payload, granted) && granted.is_write_allowed()) direct_ = granted;
    }
    return std::max(sc_time_stamp() + delay, began) - began;
}

sc_time DmaPort::direct_time(std::uint64_t address, std::size_t bytes) const {
    const std::uint64_t beats = (address % beat_bytes_ + bytes + beat_bytes_ - 1) / beat_bytes_;
    const DmiLatency unit = options_.dmi_latency;
    const std::uint64_t units = unit == DmiLatency::per_byte ? bytes : unit == DmiLatency::per_beat ? beats : 1;
    return sc_time::from_value(direct_->get_write_latency().value() * units);
}

/// False if it was aborted.
bool DmaPort::transport(sc_time& delay) {
    writer_ = sc_core::sc_get_current_process_handle();
    bool has_returned = false;
    try {
        target_->b_transport(transfer_->payload, delay);
        has_returned = true;
    } catch (const AbortedWrite&) {
        aborted_.push_back(std::exchange(transfer_, std::make_unique<Transfer>()));
    } catch (...) {
        writer_ = {};
        throw;
    }
    writer_ = {};
    return has_returned;
}

void DmaPort::abort() {
    if (options_.reset_aborts_dma && writer_.valid() && writer_ != sc_core::sc_get_current_process_handle())
        sc_core::sc_process_handle(writer_).throw_it(AbortedWrite());
}

void DmaPort::report_incomplete(std::uint64_t address) {
    if (std::exchange(has_reported_, true)) return;
    const std::string message = fmt::format(
        "{}: the write to {:#x} came back with TLM_INCOMPLETE_RESPONSE, so DMA has halted; make the target at that "
        "address set the response status",
        target_.name(), address);
    SC_REPORT_WARNING("/qddc/dma", message.c_str());
}

void DmaPort::prepare(std::uint64_t address) {
    auto& [payload, words] = *transfer_;
    const auto bytes = static_cast<unsigned>(4 * words.size());
    payload.set_write();
    payload.set_address(address);
    payload.set_data_ptr(reinterpret_cast<unsigned char*>(words.data()));
    payload.set_data_length(bytes);
    payload.set_streaming_width(bytes);
    payload.set_dmi_allowed(false);
    payload.set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
}

void DmaPort::invalidate_direct_mem_ptr(sc_dt::uint64 first, sc_dt::uint64 last) {
    if (direct_ && first <= direct_->get_end_address() && last >= direct_->get_start_address()) direct_.reset();
}

}  // namespace qddc
