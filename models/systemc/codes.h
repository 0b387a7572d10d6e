#pragma once

#include <qddc/source.h>

namespace qddc {

/// Reads up to `samples` samples, and throws Error at a code that the ADC cannot give: a user's Source may hold any.
/// `position` is the number of samples read before, for the message.
std::size_t read_codes(Source& source, const AdcDesign& adc, std::uint64_t position, std::int64_t* codes,
                       std::size_t samples);
std::size_t read_codes(Source& source, const AdcDesign& adc, std::uint64_t position, std::int16_t* codes,
                       std::size_t samples);

}  // namespace qddc
