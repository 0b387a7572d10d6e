#pragma once

#include <qddc/design.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

#include "design/chain_plan.h"

namespace qddc {

class Kernel;

/// Consecutive blocks of a chain, many samples at a time, by the fastest route that gives the scalar definition's bits.
/// Values are interleaved, I then Q, where the signal is complex. The results do not depend on how the input is split
/// into calls.
class Datapath {
public:
    /// The whole chain, from ADC codes to the output.
    explicit Datapath(const Design& design);
    /// Blocks `first` up to but not including `last`, counted as in chain_plan().
    Datapath(const Design& design, std::size_t first, std::size_t last);
    Datapath(Datapath&&) noexcept;
    Datapath& operator=(Datapath&&) noexcept;
    ~Datapath();

    /// How many outputs the next `samples` inputs will trigger.
    std::size_t outputs_for(std::size_t samples) const;

    /// Writes exactly those outputs and returns how many. Every input must be in its range: see first_bad_code().
    std::size_t process(const std::int64_t* in, std::size_t samples, std::int64_t* out);
    /// The same for ADC codes in 16 bits, which are unsigned in the unsigned codings.
    std::size_t process(const std::int16_t* codes, std::size_t samples, std::int64_t* out);

    void reset();

    /// The routes that were chosen, for people to read.
    std::string kernel_names() const;

private:
    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out);

    std::unique_ptr<Kernel> kernel_;
    Triggers triggers_;
    std::uint64_t until_trigger_ = 0;
};

/// The value of a code that travels in 16 bits.
inline Sample widen(std::int16_t code, Coding coding) {
    return code & (coding == Coding::twos_complement ? -1 : 0xFFFF);
}
inline Sample widen(std::int64_t value, Coding /*coding*/) {
    return value;
}

/// The index of the first of `values` values that is no code of this ADC, or `values` if all are.
std::size_t first_bad_code(const AdcDesign& adc, const std::int64_t* codes, std::size_t values);
std::size_t first_bad_code(const AdcDesign& adc, const std::int16_t* codes, std::size_t values);

}  // namespace qddc
