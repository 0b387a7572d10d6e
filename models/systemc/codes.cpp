#include "systemc/codes.h"

#include <fmt/core.h>

#include "blocks/adc/codes.h"

namespace qddc {
namespace {

template <class Code>
std::size_t checked(const AdcDesign& adc, std::uint64_t position, const Code* codes, std::size_t samples) {
    const auto channels = static_cast<std::size_t>(adc.output.values());
    const std::size_t bad = first_bad_code(adc, codes, samples * channels);
    if (bad == samples * channels) return samples;
    throw Error(fmt::format("sample {} of the source: {}; set adc.bits or adc.coding", position + bad / channels,
                            misfit_text(adc, widen(codes[bad], adc.coding))));
}

}  // namespace

std::size_t read_codes(Source& source, const AdcDesign& adc, std::uint64_t position, std::int64_t* codes,
                       std::size_t samples) {
    return checked(adc, position, codes, source.read(codes, samples));
}

std::size_t read_codes(Source& source, const AdcDesign& adc, std::uint64_t position, std::int16_t* codes,
                       std::size_t samples) {
    return checked(adc, position, codes, source.read_narrow(codes, samples, adc));
}

}  // namespace qddc
