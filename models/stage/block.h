#pragma once

#include <qddc/block_design.h>

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

namespace qddc {

struct Knobs;

using Samples = std::vector<Iq>;

/// A value in 256 bits of two's complement, the lowest word first.
using Register = std::array<std::uint64_t, 4>;

/// Is shown each value that a block is about to round or fit.
class Witness {
public:
    virtual ~Witness() = default;

    /// `site` is a place in Stage::sites(), and `rail` is 0 for I and 1 for Q. `error` is what error feedback adds to
    /// the value's product.
    virtual void see(std::size_t site, int rail, const Register& value, const Register& error) = 0;
};

/// What to observe of a block while it runs. None of it changes a bit of the output.
struct Meter {
    Overflows* overflows = nullptr;  ///< Where to count, if anywhere.
    bool may_wrap = true;            ///< False says that counting need not look for wraps.
    Witness* witness = nullptr;      ///< Only a Block has one; a kernel ignores it.
};

/// The arithmetic of one block on one stream, a sample at a time. These classes define every bit that qddc gives.
class Block {
public:
    virtual ~Block() = default;

    /// Appends the outputs that this input triggers.
    virtual void process(Iq in, Samples& out) = 0;

    /// How many outputs the next `inputs` inputs will trigger.
    virtual std::uint64_t outputs_for(std::uint64_t inputs) const { return inputs; }

    /// Goes on from the same state with other knobs. Only a block whose Stage has knobs is asked to.
    virtual void adopt(const Knobs& knobs);

    /// A block in the same state, with the same meter.
    virtual std::unique_ptr<Block> clone() const = 0;

    /// The registers that a testbench can tap. Each kind's page in the manual lists its own.
    virtual int registers() const { return 0; }
    virtual Register register_value(int /*index*/, int /*rail*/) const { return {}; }

    /// An oscillator's phase as the next sample will find it, and its width; null for other blocks.
    virtual std::pair<const std::uint64_t*, int> phase_register() const { return {nullptr, 0}; }

    Meter meter;
};

/// A Block whose copy is its clone.
template <class Derived, class Base = Block>
class BlockOf : public Base {
public:
    std::unique_ptr<Block> clone() const final { return std::make_unique<Derived>(static_cast<const Derived&>(*this)); }
};

inline std::unique_ptr<Block> metered(std::unique_ptr<Block> block, const Meter& meter) {
    block->meter = meter;
    return block;
}

template <class Word>
Register to_register(Word v) {
    Register words{};
    for (std::size_t half = 0; half < 2 * words.size(); ++half, v >>= 32) {
        words[half / 2] |= static_cast<std::uint64_t>(v & 0xFFFFFFFF) << (32 * (half % 2));
    }
    return words;
}

}  // namespace qddc
