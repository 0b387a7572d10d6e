#pragma once

#include <qddc/design.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

#include "dsp/datapath.h"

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

/// A kernel that has one `run` template for both widths of input.
template <class Derived>
class KernelOf : public Kernel {
public:
    std::size_t process(const std::int64_t* in, std::size_t samples, std::int64_t* out) final {
        return static_cast<Derived*>(this)->run(in, samples, out);
    }
    std::size_t process(const std::int16_t* codes, std::size_t samples, std::int64_t* out) final {
        return static_cast<Derived*>(this)->run(codes, samples, out);
    }
};

using KernelPointer = std::unique_ptr<Kernel>;

/// Whether a CIC's pruning, if it has any, only drops bits.
inline bool pruning_floors(const CicDesign& cic) {
    return cic.pruning_rounding == Rounding::floor || cic.pruning.back() == 0;
}

/// The fastest kernel for blocks `first` up to but not including `last`.
KernelPointer choose_kernel(const Design& design, std::size_t first, std::size_t last);

/// The scalar definition of one block.
KernelPointer make_scalar_kernel(const Design& design, std::size_t block);

/// The ADC's decoder and the mixer, if there is one. Exact for every design.
KernelPointer make_mixer_kernel(const Design& design);

/// The same for a general mixer, whose sums have at most 58 bits.
KernelPointer make_oscillator_kernel(const AdcDesign& adc, const MixerDesign& mixer);

/// A CIC whose offset is from 0 to R - 1, in integers of 128 or 256 bits. Null unless any pruning floors.
KernelPointer make_wide_kernel(const CicDesign& cic);

/// A FIR by 32 x 32 -> 64-bit vector multiplies. Null unless its input has at most 32 bits and its sum at most 64.
KernelPointer make_fir_kernel(const FirDesign& fir);

/// `first`, which takes samples of `input_channels` values, and then `second`, which gives `output_channels`.
KernelPointer in_series(KernelPointer first, KernelPointer second, std::size_t input_channels,
                        std::size_t output_channels);

/// Turns a kernel for the CIC's offset modulo R into one for its real offset.
KernelPointer with_offset(KernelPointer kernel, const CicDesign& cic);

}  // namespace qddc
