#ifdef QDDC_HAS_UNICORN

#include "platform/unicorn_library.h"

#include <dlfcn.h>
#include <fmt/core.h>
#include <qddc/error.h>

namespace qddc {

UnicornLibrary::UnicornLibrary(const std::string& asker) {
    const auto found = [&](void* pointer) {
        if (pointer != nullptr) return pointer;
        throw Error(fmt::format("{}: no firmware can run without Unicorn ({}); install libunicorn2", asker, dlerror()));
    };
    // It stays loaded until the program ends.
    void* const library = found(dlopen("libunicorn.so.2", RTLD_NOW));
    const auto load = [&](auto& function, const char* name) {
        function = reinterpret_cast<std::remove_reference_t<decltype(function)>>(found(dlsym(library, name)));
    };
    load(open, "uc_open");
    load(close, "uc_close");
    load(strerror, "uc_strerror");
    load(mem_map_ptr, "uc_mem_map_ptr");
    load(mmio_map, "uc_mmio_map");
    load(hook_add, "uc_hook_add");
    load(emu_start, "uc_emu_start");
    load(emu_stop, "uc_emu_stop");
    load(reg_read, "uc_reg_read");
    load(reg_write, "uc_reg_write");
}

}  // namespace qddc

#endif
