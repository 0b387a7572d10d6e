#pragma once

#include <qddc/design.h>

#include <cstdint>
#include <vector>

#include "design/scalar_chain.h"

namespace qddc::test {

/// The chain's outputs for interleaved ADC codes, by the scalar definition. Each frame has a sample of each stream.
inline Samples by_definition(const Design& design, const std::vector<std::int64_t>& codes,
                             const std::vector<Meter>& meters = {}) {
    ScalarChain chain(design.stages, meters);
    const SampleFormat& input = design.adc.output;
    Samples frame(input.streams);
    Samples outputs;
    for (auto next = codes.begin(); next != codes.end();) {
        for (Iq& code : frame) code = {*next++, input.complex ? *next++ : 0};
        chain.process(frame.data(),
                      [&](const Iq* output) { outputs.insert(outputs.end(), output, output + design.output.streams); });
    }
    return outputs;
}

/// The values of samples of this format, as a kernel gives them.
inline std::vector<std::int64_t> interleaved(const SampleFormat& format, const Samples& samples) {
    std::vector<std::int64_t> values;
    for (const auto& [i, q] : samples) {
        values.push_back(i);
        if (format.complex) values.push_back(q);
    }
    return values;
}

}  // namespace qddc::test
