#include "signal/files/sample_encoder.h"

#include <cmath>
#include <cstring>

namespace qddc {

std::string_view SampleEncoder::encode(const Iq* samples, std::size_t count) {
    count *= static_cast<std::size_t>(format_.streams);
    const std::size_t size = count * static_cast<std::size_t>(format_.channels()) * type_.bytes;
    if (bytes_.size() < size) bytes_.resize(size);

    const auto store = [samples, count, complex = format_.complex, to = bytes_.data()](auto convert) {
        using Stored = decltype(convert(Sample{}));
        const auto put = [&](std::size_t index, Sample value) {
            const Stored stored = convert(value);
            std::memcpy(to + index * sizeof stored, &stored, sizeof stored);
        };
        for (std::size_t n = 0; n < count && !complex; ++n) put(n, samples[n].i);
        for (std::size_t n = 0; n < count && complex; ++n) {
            put(2 * n, samples[n].i);
            put(2 * n + 1, samples[n].q);
        }
    };
    const auto scaled = [scale = std::ldexp(1.0, 1 - format_.bits), is_signed = format_.is_signed](Sample v) {
        return scale * (is_signed ? static_cast<double>(v) : static_cast<double>(static_cast<std::uint64_t>(v)));
    };

    if (type_.kind == RawType::floating && type_.bytes == 4) {
        store([&](Sample v) { return static_cast<float>(scaled(v)); });
    } else if (type_.kind == RawType::floating) {
        store(scaled);
    } else if (type_.bytes == 1) {
        store([](Sample v) { return static_cast<std::uint8_t>(v); });
    } else if (type_.bytes == 2) {
        store([](Sample v) { return static_cast<std::uint16_t>(v); });
    } else if (type_.bytes == 4) {
        store([](Sample v) { return static_cast<std::uint32_t>(v); });
    } else {
        store([](Sample v) { return v; });
    }
    return {bytes_.data(), size};
}

}  // namespace qddc
