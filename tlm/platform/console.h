#pragma once

#include <optional>
#include <string>

#include "board.h"
#include "platform/write_only_device.h"

namespace qddc {

/// Gathers what the firmware prints, and takes its exit status.
class Console final : public WriteOnlyDevice {
public:
    explicit Console(const sc_core::sc_module_name& name) : WriteOnlyDevice(name) {}

    std::string text;
    std::optional<std::int32_t> exit_status;

private:
    bool write(std::uint64_t offset, std::uint32_t value) override {
        if (offset == CONSOLE_CHARACTER) text += static_cast<char>(value);
        if (offset == CONSOLE_EXIT) exit_status = static_cast<std::int32_t>(value);
        return offset == CONSOLE_CHARACTER || offset == CONSOLE_EXIT;
    }
};

}  // namespace qddc
