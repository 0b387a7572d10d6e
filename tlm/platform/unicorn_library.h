#pragma once

#include <unicorn/unicorn.h>

#include <string>

namespace qddc {

/// Unicorn's functions. Its licence is the GPL, so it is never linked: it is loaded when a firmware is to be run.
struct UnicornLibrary {
    /// Throws an Error that starts with `asker` if it is not installed.
    explicit UnicornLibrary(const std::string& asker);

    decltype(&uc_open) open = nullptr;
    decltype(&uc_close) close = nullptr;
    decltype(&uc_strerror) strerror = nullptr;
    decltype(&uc_mem_map_ptr) mem_map_ptr = nullptr;
    decltype(&uc_mmio_map) mmio_map = nullptr;
    decltype(&uc_hook_add) hook_add = nullptr;
    decltype(&uc_emu_start) emu_start = nullptr;
    decltype(&uc_emu_stop) emu_stop = nullptr;
    decltype(&uc_reg_read) reg_read = nullptr;
    decltype(&uc_reg_write) reg_write = nullptr;
};

}  // namespace qddc
