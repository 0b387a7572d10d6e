#pragma once

#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/tlm_quantumkeeper.h>

#include <memory>
#include <optional>
#include <string>

#include "platform/console.h"

namespace qddc {

/// Runs firmware, up to a quantum ahead of simulated time, until that gives the console its exit status. Then it pauses
/// the simulation. A crash is an Error.
class Processor : public sc_core::sc_module {
public:
    tlm_utils::simple_initiator_socket<Processor> socket{"socket"};
    sc_core::sc_in<bool> interrupt{"interrupt"};

    std::uint64_t interrupts() const { return interrupts_; }
    virtual std::optional<std::uint64_t> instructions() const { return std::nullopt; }

    /// Reads or writes up to four bytes at the processor's own time. Throws Error if the bus refuses.
    std::uint32_t access(tlm::tlm_command command, std::uint64_t address, std::uint32_t value, unsigned bytes = 4);

    /// All of RAM, by DMI.
    unsigned char* ram();

protected:
    Processor(const sc_core::sc_module_name& name, const Console& console);

    virtual void execute() = 0;
    bool exited() const { return console_.exit_status.has_value(); }
    /// Lets simulated time catch up, and the interrupt line settle.
    void synchronise();
    void sleep_until_interrupt();

    tlm_utils::tlm_quantumkeeper time_;
    std::uint64_t interrupts_ = 0;

private:
    const Console& console_;
    tlm::tlm_generic_payload payload_;
};

/// The capture firmware, compiled for the host. Only its register accesses take time. There can be only one.
std::unique_ptr<Processor> make_host_processor(const char* name, const Console& console);

/// An RV32 core on Unicorn, which runs an ELF file at one instruction every 10 ns. Throws Error for a bad file.
std::unique_ptr<Processor> make_rv32_processor(const char* name, const Console& console, const std::string& elf_path,
                                               std::uint64_t max_instructions);

}  // namespace qddc
