#pragma once

#include <qddc/adc_design.h>

#include <cstddef>
#include <cstdint>
#include <string>

namespace qddc {

/// The value of a code that travels in 16 bits.
inline Sample widen(std::int16_t code, Coding coding) {
    return code & (coding == Coding::twos_complement || coding == Coding::bipolar ? -1 : 0xFFFF);
}

inline Sample widen(std::int32_t value, Coding /*coding*/) {
    return value;
}

inline Sample widen(std::int64_t value, Coding /*coding*/) {
    return value;
}

/// What goes on to the next block.
inline Iq decoded(const AdcDesign& adc, Iq code) {
    return {code.i - adc.zero_code(), adc.output.complex ? code.q - adc.zero_code() : 0};
}

/// Why a value is no code of this ADC, for a message.
std::string misfit_text(const AdcDesign& adc, Sample value);

/// The index of the first of `values` values that is no code of this ADC, or `values` if all are.
std::size_t first_bad_code(const AdcDesign& adc, const std::int64_t* codes, std::size_t values);
std::size_t first_bad_code(const AdcDesign& adc, const std::int16_t* codes, std::size_t values);

}  // namespace qddc
