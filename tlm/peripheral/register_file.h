#pragma once

#include <qddc/registers.h>

#include <array>

#include "tlm/capture.h"
#include "tlm/tuning.h"

namespace qddc {

/// The registers that only hold a value, and what their values mean.
class RegisterFile {
public:
    /// As they are at reset.
    RegisterFile(const Design& design, std::uint32_t fifo_depth, bool free_running);

    std::uint32_t& operator[](std::uint32_t offset) { return values_[offset / 4]; }
    std::uint32_t operator[](std::uint32_t offset) const { return values_[offset / 4]; }

    /// Changes the bits that a guest may write.
    void write(std::uint32_t offset, std::uint32_t value);

    Tuning tuning() const;
    /// Nothing if they describe a ring that cannot be.
    std::optional<DmaRing> ring() const;
    const WordLayout& layout() const { return layout_; }

    /// A _LO register with its _HI.
    std::uint64_t pair(std::uint32_t low) const { return std::uint64_t{(*this)[low + 4]} << 32 | (*this)[low]; }
    void set_pair(std::uint32_t low, std::uint64_t value);

    /// Whether a register holds what is written to it, and a write does nothing else.
    static bool is_plain(std::uint32_t offset);

private:
    WordLayout layout_;
    std::array<std::uint32_t, QDDC_REGISTER_BYTES / 4> values_{};
};

}  // namespace qddc
