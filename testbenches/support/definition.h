#pragma once

#include <qddc/design.h>

#include <cstdint>
#include <vector>

#include "dsp/block.h"

namespace qddc::test {

/// The chain's outputs for interleaved ADC codes, by the scalar definition.
inline std::vector<Iq> by_definition(const Design& design, const std::vector<std::int64_t>& codes) {
    const auto blocks = make_blocks(design);
    const bool complex = design.adc.output.complex;
    std::vector<Iq> outputs;
    for (std::size_t n = 0; n < codes.size(); n += complex ? 2 : 1) {
        std::optional<Iq> sample = Iq{codes[n], complex ? codes[n + 1] : 0};
        for (const auto& block : blocks) sample = sample ? block->process(*sample) : std::nullopt;
        if (sample) outputs.push_back(*sample);
    }
    return outputs;
}

}  // namespace qddc::test
