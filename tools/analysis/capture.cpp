#include "analysis/capture.h"

#include <fmt/core.h>

#include <algorithm>

namespace qddc {
namespace {

/// Squares and sums of values up to this stay finite.
constexpr double max_magnitude = 1e100;

/// The value that stands for zero in a converter of `bits` bits that can give every value in the file.
std::optional<double> zero_level(const Capture& capture, int bits) {
    const double half = std::ldexp(1.0, bits - 1);
    const bool unsigned_type = capture.info.unsigned_type;
    const double type_middle = unsigned_type ? std::ldexp(1.0, capture.info.bits - 1) : 0;
    for (const double zero : {type_middle, half}) {
        // Past 2^53, the greatest code rounds up to the limit itself.
        if (capture.least >= zero - half &&
            (capture.greatest < zero + half || (bits > 53 && capture.greatest == zero + half)))
            return zero;
    }
    return std::nullopt;
}

int bits_of(Capture& capture, const CaptureOptions& options) {
    if (options.read.bits > 0) return options.read.bits;
    if (capture.info.bits > 0) return capture.info.bits;
    int bits = 1;
    while (bits < 64 && !zero_level(capture, bits)) ++bits;
    if (!options.full_scale) {
        capture.warnings.push_back(
            {"bits-guessed",
             fmt::format("levels in dBFS assume {} bits, the fewest that hold the values; give --bits", bits)});
    }
    return bits;
}

void warn_of_clipping(Capture& capture, double zero) {
    const double half = std::ldexp(1.0, *capture.bits - 1);
    const auto at_rail = [&](double v) { return v <= zero - half || v >= zero + half - 1; };
    const auto& samples = capture.record.samples;
    const auto clipped = std::count_if(samples.begin(), samples.end(), [&](auto v) {
        return at_rail(v.real()) || (capture.info.complex && at_rail(v.imag()));
    });
    // A converter of very few bits uses its end codes all the time.
    if (clipped < 2 || *capture.bits < 4) return;
    capture.warnings.push_back(
        {"clipping",
         fmt::format("{} of the {} samples measured are at an end of the range, so the converter may have clipped",
                     clipped, samples.size())});
}

}  // namespace

Capture read_capture(const std::string& path, const CaptureOptions& options) {
    const auto reader = open_reader(path, options.read);
    Capture capture;
    const FileInfo& info = capture.info = reader->info();
    capture.has_rate = options.rate_hz || info.rate_hz;
    capture.record = {{}, info.complex, options.rate_hz.value_or(info.rate_hz.value_or(1))};

    constexpr std::size_t block = 8192;
    std::vector<double> values(2 * block);
    while (const std::size_t count = reader->read(values.data(), block)) {
        for (std::size_t n = 0; n < count; ++n) {
            const double i = values[n * info.channels()], q = values[(n + 1) * info.channels() - 1];
            if (std::max(std::abs(i), std::abs(q)) > max_magnitude)
                throw Error(reader->place(n) + ": the value is too large to be a sample; check the file's type");
            capture.least = std::min({capture.least, i, q});
            capture.greatest = std::max({capture.greatest, i, q});
            const std::complex<double> sample(i, info.complex ? q : 0);
            capture.mean += sample;
            if (capture.samples++ < options.max_samples) capture.record.samples.push_back(sample);
        }
    }
    capture.mean /= static_cast<double>(capture.samples);
    capture.warnings = reader->warnings();
    if (options.rate_hz && info.rate_hz && std::abs(*options.rate_hz / *info.rate_hz - 1) > 1e-4) {
        capture.warnings.push_back(
            {"rate-differs",
             fmt::format("{} states a rate of {:.10g} Hz, which --rate overrides", info.name, *info.rate_hz)});
    }

    double zero = 0;
    if (info.integer) {
        const int bits = *(capture.bits = bits_of(capture, options));
        const auto level = zero_level(capture, bits);
        if (!level)
            throw Error(fmt::format("{}: values from {} to {} do not fit {} bits; check --bits", info.name,
                                    capture.least, capture.greatest, bits));
        zero = *level;
        capture.full_scale = std::ldexp(1.0, bits - 1);
        warn_of_clipping(capture, zero);
    } else if (options.read.bits > 0 && !options.full_scale) {
        capture.warnings.push_back(
            {"bits-ignored",
             info.name +
                 " holds fractions, so its full scale is 1 whatever --bits says; give --full-scale for another"});
    }
    capture.full_scale = options.full_scale.value_or(capture.full_scale);
    for (auto& sample : capture.record.samples)
        sample = (sample - std::complex(zero, info.complex ? zero : 0)) / capture.full_scale;
    return capture;
}

}  // namespace qddc
