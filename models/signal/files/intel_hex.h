#pragma once

#include "signal/files/memory_words.h"

namespace qddc {

/// Intel HEX as Quartus writes it: each record is one big-endian word, and the addresses count words.
std::unique_ptr<MemoryWords> open_intel_hex(TextLines& lines);

}  // namespace qddc
