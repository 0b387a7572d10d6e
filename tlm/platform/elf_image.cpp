#include "platform/elf_image.h"

#include <elf.h>
#include <fmt/core.h>
#include <qddc/error.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>

namespace qddc {

ElfImage read_elf(const std::string& path, std::uint32_t ram_base, std::uint32_t ram_bytes) {
    std::ifstream file(path, std::ios::binary);
    if (!file) throw Error(fmt::format("{}: cannot open: {}; check the path", path, std::strerror(errno)));
    const auto require = [&](bool holds, std::uint64_t place, const std::string& message) {
        if (!holds) throw Error(fmt::format("{}: byte {}: {}", path, place, message));
    };
    const auto read = [&](std::uint64_t place, void* into, std::size_t bytes) {
        file.seekg(static_cast<std::streamoff>(place));
        return bytes == 0 || file.read(static_cast<char*>(into), static_cast<std::streamsize>(bytes)).good();
    };

    Elf32_Ehdr header{};
    require(read(0, &header, sizeof header) && std::memcmp(header.e_ident, ELFMAG, SELFMAG) == 0, 0,
            "there is no ELF header; give the file that the linker wrote");
    require(header.e_ident[EI_CLASS] == ELFCLASS32 && header.e_ident[EI_DATA] == ELFDATA2LSB &&
                header.e_machine == EM_RISCV,
            EI_CLASS, "this is not for little-endian RV32; compile with -march=rv32im -mabi=ilp32");
    require(header.e_type == ET_EXEC && header.e_phentsize == sizeof(Elf32_Phdr), offsetof(Elf32_Ehdr, e_type),
            "this is not an executable; link it with link.ld");

    ElfImage image{{}, header.e_entry};
    bool has_entry = false;
    for (unsigned k = 0; k < header.e_phnum; ++k) {
        Elf32_Phdr segment{};
        const std::uint64_t place = header.e_phoff + k * sizeof segment;
        require(read(place, &segment, sizeof segment), place,
                "the file ends before this program header; build it again");
        if (segment.p_type != PT_LOAD || segment.p_memsz == 0) continue;
        const std::uint64_t offset = segment.p_paddr - ram_base;
        require(offset + std::max(segment.p_memsz, segment.p_filesz) <= ram_bytes, place,
                fmt::format("a segment at {:#010x} does not fit RAM ({:#010x} to {:#010x}); link it with link.ld",
                            segment.p_paddr, ram_base, ram_base + (ram_bytes - 1)));
        image.bytes.resize(std::max<std::size_t>(image.bytes.size(), offset + segment.p_filesz));
        require(read(segment.p_offset, image.bytes.data() + offset, segment.p_filesz), segment.p_offset,
                "the file ends before this segment does; build it again");
        has_entry |= header.e_entry - segment.p_paddr < segment.p_filesz;
    }
    require(has_entry, offsetof(Elf32_Ehdr, e_entry),
            fmt::format("the entry point {:#010x} is in no segment; link it with start.S and link.ld", header.e_entry));
    return image;
}

}  // namespace qddc
