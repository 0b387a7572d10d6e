#include "platform/processor.h"

#include <fmt/core.h>
#include <qddc/error.h>

namespace qddc {
namespace {

/// Unicorn translates code on it, and the chain's arithmetic runs on it.
constexpr int stack_bytes = 4 << 20;

}  // namespace

Processor::Processor(const sc_core::sc_module_name& name, const Console& console) : sc_module(name), console_(console) {
    sc_core::sc_spawn_options options;
    options.set_stack_size(stack_bytes);
    sc_core::sc_spawn(
        [this] {
            time_.reset();
            execute();
            synchronise();
            sc_core::sc_pause();
        },
        "execute", &options);
}

std::uint32_t Processor::access(tlm::tlm_command command, std::uint64_t address, std::uint32_t value, unsigned bytes) {
    payload_.set_command(command);
    payload_.set_address(address);
    payload_.set_data_ptr(reinterpret_cast<unsigned char*>(&value));
    payload_.set_data_length(bytes);
    payload_.set_streaming_width(bytes);
    payload_.set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
    sc_core::sc_time delay = time_.get_local_time();
    socket->b_transport(payload_, delay);
    time_.set(delay);
    if (payload_.is_response_error()) {
        throw Error(fmt::format("the bus refused a {}-byte {} at {:#010x} ({}); check the access against board.h",
                                bytes, payload_.is_read() ? "read" : "write", address, payload_.get_response_string()));
    }
    return value;
}

unsigned char* Processor::ram() {
    tlm::tlm_dmi dmi;
    payload_.set_address(BOARD_RAM);
    socket->get_direct_mem_ptr(payload_, dmi);
    return dmi.get_dmi_ptr();
}

void Processor::synchronise() {
    time_.sync();
    while (sc_core::sc_pending_activity_at_current_time()) wait(sc_core::SC_ZERO_TIME);
}

void Processor::sleep_until_interrupt() {
    synchronise();
    if (!interrupt.read()) wait(interrupt.posedge_event());
    time_.reset();
}

}  // namespace qddc
