#include "platform/processor.h"

namespace qddc {
namespace {

class HostProcessor final : public Processor {
public:
    static inline HostProcessor* running = nullptr;

    HostProcessor(const sc_core::sc_module_name& name, const Console& console) : Processor(name, console) {}

    std::uint32_t timed_access(tlm::tlm_command command, std::uint32_t address, std::uint32_t value) {
        value = access(command, address, value);
        if (time_.need_sync()) synchronise();
        return value;
    }

    void sleep() {
        sleep_until_interrupt();
        ++interrupts_;
        firmware_interrupt();
    }

private:
    void execute() override {
        running = this;
        board_write(BOARD_CONSOLE + CONSOLE_EXIT, static_cast<std::uint32_t>(firmware_main()));
    }
};

}  // namespace

std::unique_ptr<Processor> make_host_processor(const char* name, const Console& console) {
    return std::make_unique<HostProcessor>(name, console);
}

}  // namespace qddc

std::uint32_t board_read(std::uint32_t address) {
    return qddc::HostProcessor::running->timed_access(tlm::TLM_READ_COMMAND, address, 0);
}

void board_write(std::uint32_t address, std::uint32_t value) {
    qddc::HostProcessor::running->timed_access(tlm::TLM_WRITE_COMMAND, address, value);
}

void* board_memory(std::uint32_t address) {
    return qddc::HostProcessor::running->ram() + (address - BOARD_RAM);
}

void board_sleep() {
    qddc::HostProcessor::running->sleep();
}
