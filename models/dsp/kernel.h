#pragma once

#include <qddc/design.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

namespace qddc {

/// One route through some consecutive blocks. Its calls are those of Datapath.
class Kernel {
public:
    virtual ~Kernel() = default;
    virtual std::size_t process(const std::int64_t* in, std::size_t samples, std::int64_t* out) = 0;
    virtual std::size_t process(const std::int16_t* codes, std::size_t samples, std::int64_t* out) = 0;
    virtual void reset() = 0;
    virtual std::string name() const = 0;
};

/// The value of a code that travels in 16 bits.
inline Sample widen(std::int16_t code, Coding coding) {
    return coding == Coding::twos_complement ? Sample{code} : Sample{static_cast<std::uint16_t>(code)};
}
inline Sample widen(std::int64_t value, Coding /*coding*/) {
    return value;
}

/// The scalar definition of blocks `first` up to but not including `last`.
std::unique_ptr<Kernel> make_scalar_kernel(const Design& design, std::size_t first, std::size_t last);

}  // namespace qddc
