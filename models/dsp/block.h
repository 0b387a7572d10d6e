#pragma once

#include <qddc/design.h>

#include <memory>
#include <optional>
#include <vector>

namespace qddc {

/// The arithmetic of one block, a sample at a time. These classes are the definition of every bit that qddc gives.
class Block {
public:
    virtual ~Block() = default;

    /// The output that this input triggers, if any.
    virtual std::optional<Iq> process(Iq in) = 0;

    /// Back to the state before the first sample.
    virtual void reset() = 0;

    /// A block in the same state.
    virtual std::unique_ptr<Block> clone() const = 0;
};

/// Turns an ADC's codes into the values that go on to the next block.
class Decoder final : public Block {
public:
    explicit Decoder(const AdcDesign& adc) : zero_code_(adc.zero_code()), complex_(adc.output.complex) {}

    std::optional<Iq> process(Iq code) override { return Iq{code.i - zero_code_, complex_ ? code.q - zero_code_ : 0}; }
    void reset() override {}
    std::unique_ptr<Block> clone() const override { return std::make_unique<Decoder>(*this); }

private:
    Sample zero_code_;
    bool complex_;
};

/// The blocks that a design has, in order, from the ADC's decoder on.
std::vector<std::unique_ptr<Block>> make_blocks(const Design& design);

}  // namespace qddc
