#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace qddc {

/// What a firmware puts into RAM, and where it starts.
struct ElfImage {
    std::vector<char> bytes;  ///< From the start of RAM. The rest of RAM is zero.
    std::uint32_t entry = 0;
};

/// Reads an RV32 executable that lies in the given RAM. Throws Error for any other file.
ElfImage read_elf(const std::string& path, std::uint32_t ram_base, std::uint32_t ram_bytes);

}  // namespace qddc
