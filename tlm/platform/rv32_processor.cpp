#include <fmt/core.h>
#include <qddc/error.h>

#include "platform/processor.h"

#ifdef QDDC_HAS_UNICORN

#include <algorithm>
#include <array>
#include <exception>
#include <utility>

#include "platform/elf_image.h"
#include "platform/unicorn_library.h"

namespace qddc {
namespace {

constexpr std::uint32_t wfi_instruction = 0x10500073;
constexpr std::uint32_t status_enabled = 1U << 3;
constexpr std::uint32_t status_was_enabled = 1U << 7;
constexpr std::uint32_t status_was_machine_mode = 3U << 11;
constexpr std::uint32_t external_interrupt = 11;
constexpr std::uint32_t cause_is_interrupt = 1U << 31;
/// No instruction lies at an odd address.
constexpr std::uint64_t no_end_address = 0xFFFFFFFF;

constexpr std::uint32_t csr_mip = 0x344;
constexpr std::uint32_t csr_mcycle = 0xB00;
constexpr std::uint32_t csr_cycle = 0xC00;
constexpr std::uint32_t csr_high_half = 0x80;
/// Counters are numbered from each of those two. `time` has no twin for machine mode.
enum Counter : std::uint32_t { cycles, time_ticks, retired };

/// Whether it reads or writes `mip` or a counter. Unicorn knows nothing of the line, and counts by the host's clock.
bool needs_the_platform(std::uint32_t instruction) {
    if ((instruction & 0x7F) != 0x73 || (instruction >> 12 & 3) == 0) return false;
    const std::uint32_t csr = instruction >> 20 & ~csr_high_half;
    return instruction >> 20 == csr_mip || csr == csr_mcycle || csr == csr_mcycle + retired ||
           csr - csr_cycle <= retired;
}

/// Unicorn runs in slices, which end with the quantum, at an instruction that it cannot do alone, or where an interrupt
/// can be taken.
class Rv32Processor final : public Processor {
public:
    Rv32Processor(const sc_core::sc_module_name& name, const Console& console, const std::string& elf_path,
                  std::uint64_t max_instructions)
        : Processor(name, console),
          path_(elf_path),
          unicorn_(elf_path),
          image_(read_elf(elf_path, BOARD_RAM, BOARD_RAM_BYTES)),
          max_instructions_(max_instructions),
          pc_(image_.entry) {}

    std::optional<std::uint64_t> instructions() const override { return instructions_; }

private:
    void execute() override {
        power_up();
        while (!exited()) {
            if (instructions_ >= max_instructions_) {
                fail(fmt::format("still running after {} instructions; mend the loop, or raise --max-instructions",
                                 instructions_));
            }
            if (takes_interrupt()) enter_interrupt();
            run_slice();
            const std::uint32_t left = std::exchange(left_to_do_, 0);
            left == wfi_instruction ? sleep_until_interrupt() : synchronise();
            if (needs_the_platform(left)) access_csr(left);
        }
    }

    void power_up() {
        uc_engine* core = nullptr;
        check(unicorn_.open(UC_ARCH_RISCV, UC_MODE_RISCV32, &core));
        core_.reset(core);
        ram_ = ram();
        std::copy(image_.bytes.begin(), image_.bytes.end(), ram_);
        check(unicorn_.mem_map_ptr(core, BOARD_RAM, BOARD_RAM_BYTES, UC_PROT_ALL, ram_));
        check(unicorn_.mmio_map(core, BOARD_DEVICES, BOARD_DEVICE_BYTES, on_read, this, on_write, this));
        uc_hook hook = 0;
        check(unicorn_.hook_add(core, &hook, UC_HOOK_CODE, reinterpret_cast<void*>(on_instruction), this, 1, 0));
    }

    void run_slice() {
        const sc_core::sc_time quantum = tlm::tlm_global_quantum::instance().compute_local_quantum();
        const std::uint64_t length = std::max<std::uint64_t>(quantum.value() / instruction_time_.value(), 1);
        slice_end_ = instructions_ + std::min(length, max_instructions_ - instructions_);
        line_is_high_ = interrupt.read();
        stopped_ = false;
        const uc_err error = unicorn_.emu_start(core_.get(), pc_, no_end_address, 0, 0);
        if (failure_) fail(*failure_);
        if (error != UC_ERR_OK || !stopped_) {
            fail(fmt::format("the firmware crashed ({}); look up this address with addr2line",
                             unicorn_.strerror(error)));
        }
        spend_time();
    }

    /// Called before each instruction, which does not run if the slice ends here.
    static void on_instruction(uc_engine* core, std::uint64_t address, std::uint32_t bytes, void* context) {
        auto& self = *static_cast<Rv32Processor*>(context);
        if (self.stopped_) return;
        if (!self.failure_) self.pc_ = static_cast<std::uint32_t>(address);
        self.stopped_ = self.instructions_ >= self.slice_end_ || (self.line_is_high_ && self.takes_interrupt());
        if (!self.stopped_) {
            ++self.instructions_;
            const std::uint32_t instruction = bytes == 4 ? self.instruction_at(self.pc_) : 0;
            if (instruction == wfi_instruction || needs_the_platform(instruction)) {
                self.pc_ += 4;
                self.left_to_do_ = instruction;
                self.stopped_ = true;
            }
        }
        if (self.stopped_) self.unicorn_.emu_stop(core);
    }

    std::uint32_t instruction_at(std::uint32_t address) const {
        std::uint32_t instruction = 0;
        const std::uint32_t offset = address - BOARD_RAM;
        if (offset <= BOARD_RAM_BYTES - 4) std::memcpy(&instruction, ram_ + offset, 4);
        return instruction;
    }

    /// Simulated time has caught up, and already counts this instruction. A cycle is one instruction's time.
    void access_csr(std::uint32_t instruction) {
        const std::uint32_t csr = instruction >> 20;
        const std::uint32_t operation = instruction >> 12 & 3;
        const std::uint32_t source = instruction >> 15 & 31;
        const std::uint32_t operand = (instruction >> 14 & 1) != 0 ? source : get(x_register(source));
        const bool writes = operation == 1 || source != 0;
        if (writes && csr >= csr_cycle) {
            pc_ -= 4;
            fail("the firmware crashed (it wrote a read-only counter); write mcycle or minstret instead");
        }
        std::uint32_t old = interrupt.read() ? 1U << external_interrupt : 0;
        if (csr != csr_mip) {
            const std::uint32_t counter = csr & 3;
            const unsigned shift = (csr & csr_high_half) != 0 ? 32 : 0;
            const std::uint64_t after =
                counter == retired ? instructions_ : sc_core::sc_time_stamp().value() / instruction_time_.value();
            const std::uint64_t count = after - 1 + counter_offsets_[counter];
            old = static_cast<std::uint32_t>(count >> shift);
            const std::uint32_t half = operation == 1 ? operand : operation == 2 ? old | operand : old & ~operand;
            // The next instruction reads what was written.
            if (writes) counter_offsets_[counter] = (count ^ std::uint64_t{old ^ half} << shift) - after;
        }
        if (const std::uint32_t target = instruction >> 7 & 31; target != 0) set(x_register(target), old);
    }

    static uc_riscv_reg x_register(std::uint32_t number) { return static_cast<uc_riscv_reg>(UC_RISCV_REG_X0 + number); }

    static std::uint64_t on_read(uc_engine* /*core*/, std::uint64_t offset, unsigned bytes, void* context) {
        return static_cast<Rv32Processor*>(context)->device_access(tlm::TLM_READ_COMMAND, offset, 0, bytes);
    }
    static void on_write(uc_engine* /*core*/, std::uint64_t offset, unsigned bytes, std::uint64_t value,
                         void* context) {
        static_cast<Rv32Processor*>(context)->device_access(tlm::TLM_WRITE_COMMAND, offset, value, bytes);
    }

    /// Unicorn can neither be stopped from here nor be thrown through, so the next instruction ends the slice.
    std::uint32_t device_access(tlm::tlm_command command, std::uint64_t offset, std::uint64_t value, unsigned bytes) {
        spend_time();
        try {
            value = access(command, BOARD_DEVICES + offset, static_cast<std::uint32_t>(value), std::min(bytes, 4U));
        } catch (const std::exception& error) {
            failure_ = error.what();
        }
        // The access may have lowered the line.
        if (failure_ || exited() || line_is_high_ || time_.need_sync()) slice_end_ = 0;
        return static_cast<std::uint32_t>(value);
    }

    void spend_time() {
        time_.inc(sc_core::sc_time::from_value(instruction_time_.value() * (instructions_ - timed_instructions_)));
        timed_instructions_ = instructions_;
    }

    bool takes_interrupt() const {
        return interrupt.read() && (get(UC_RISCV_REG_MSTATUS) & status_enabled) != 0 &&
               (get(UC_RISCV_REG_MIE) >> external_interrupt & 1) != 0;
    }

    void enter_interrupt() {
        ++interrupts_;
        set(UC_RISCV_REG_MEPC, pc_);
        set(UC_RISCV_REG_MCAUSE, cause_is_interrupt | external_interrupt);
        set(UC_RISCV_REG_MSTATUS,
            (get(UC_RISCV_REG_MSTATUS) & ~status_enabled) | status_was_enabled | status_was_machine_mode);
        const std::uint32_t vector = get(UC_RISCV_REG_MTVEC);
        pc_ = (vector & ~3U) + ((vector & 1) != 0 ? 4 * external_interrupt : 0);
    }

    std::uint32_t get(uc_riscv_reg name) const {
        std::uint64_t value = 0;
        unicorn_.reg_read(core_.get(), name, &value);
        return static_cast<std::uint32_t>(value);
    }
    void set(uc_riscv_reg name, std::uint64_t value) { check(unicorn_.reg_write(core_.get(), name, &value)); }

    void check(uc_err error) const {
        if (error != UC_ERR_OK)
            fail(fmt::format("Unicorn failed ({}); check its installation", unicorn_.strerror(error)));
    }
    [[noreturn]] void fail(const std::string& message) const {
        throw Error(fmt::format("{}: pc {:#010x}: {}", path_, pc_, message));
    }

    const std::string path_;
    const UnicornLibrary unicorn_;
    const ElfImage image_;
    const std::uint64_t max_instructions_;
    const sc_core::sc_time instruction_time_{10, sc_core::SC_NS};
    std::unique_ptr<uc_engine, uc_err (*)(uc_engine*)> core_{nullptr, unicorn_.close};
    unsigned char* ram_ = nullptr;

    std::uint32_t pc_;
    std::uint64_t instructions_ = 0;
    std::uint64_t timed_instructions_ = 0;
    std::uint64_t slice_end_ = 0;
    bool line_is_high_ = false;
    bool stopped_ = false;
    std::uint32_t left_to_do_ = 0;  ///< The instruction that ended the slice, if it is for this class to do.
    std::array<std::uint64_t, 3> counter_offsets_{};
    std::optional<std::string> failure_;
};

}  // namespace

std::unique_ptr<Processor> make_rv32_processor(const char* name, const Console& console, const std::string& elf_path,
                                               std::uint64_t max_instructions) {
    return std::make_unique<Rv32Processor>(name, console, elf_path, max_instructions);
}

}  // namespace qddc

#else

std::unique_ptr<qddc::Processor> qddc::make_rv32_processor(const char* /*name*/, const Console& /*console*/,
                                                           const std::string& elf_path,
                                                           std::uint64_t /*max_instructions*/) {
    throw Error(elf_path + ": this qddc-platform was built without Unicorn; install libunicorn-dev and build it again");
}

#endif
