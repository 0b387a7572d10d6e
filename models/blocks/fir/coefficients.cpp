#include "blocks/fir/coefficients.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "signal/files/sample_reader.h"

namespace qddc {
namespace {

constexpr std::size_t max_coefficients = 4096;

/// `bits` gives hexadecimal words their sign; 0 if it is not known.
std::vector<double> read_file(const std::string& path, int bits, std::vector<Warning>& guesses) {
    ReadOptions options;
    options.complex = false;
    options.bits = bits;
    options.format_option = "the file's extension";
    const auto reader = open_reader(path, options);
    std::vector<double> values(max_coefficients + 1);
    std::size_t count = 0;
    while (count < values.size()) {
        const std::size_t more = reader->read(values.data() + count, values.size() - count);
        if (more == 0) break;
        count += more;
    }
    if (count > max_coefficients) {
        throw Error(fmt::format("{}: has more than the limit of {} coefficients; is this the right file?", path,
                                max_coefficients));
    }
    values.resize(count);
    guesses = reader->warnings();
    return values;
}

std::vector<double> read_values(const Field& table, Surroundings& surroundings, std::vector<Warning>& guesses) {
    const Field key = table["coefficients"];
    if (key.is_text()) {
        const std::string path = surroundings.file_named(key);
        const int bits = table["coefficient_bits"].small_integer(2, 32, 0);
        try {
            return read_file(path, bits, guesses);
        } catch (const Error& error) {
            key.fail(error.what());
        }
    }
    std::vector<double> values;
    for (const auto& entry : key.list(1, max_coefficients)) {
        const double value = entry.number(-HUGE_VAL, HUGE_VAL);
        values.push_back(value == std::floor(value) ? static_cast<double>(entry.integer(INT32_MIN, INT32_MAX)) : value);
    }
    return values;
}

/// Nothing, unless every value fits `bits` at this scale.
std::optional<std::vector<std::int64_t>> scaled(const std::vector<double>& values, int fraction_bits, int bits) {
    std::vector<std::int64_t> whole;
    for (const double value : values) {
        const double rounded = std::round(std::ldexp(value, fraction_bits));
        if (rounded < -std::ldexp(1.0, bits - 1) || rounded >= std::ldexp(1.0, bits - 1)) return std::nullopt;
        whole.push_back(static_cast<std::int64_t>(rounded));
    }
    return whole;
}

Coefficients given_coefficients(const Field& table, Surroundings& surroundings) {
    const Field key = table["coefficients"];
    Coefficients coefficients;
    const std::vector<double> values = read_values(table, surroundings, coefficients.guesses);
    double largest = 0;
    for (const double value : values) largest = std::max(largest, std::abs(value));
    if (largest == 0) key.fail("all zeros would make every output 0; give a coefficient a value");

    const bool are_whole = std::all_of(values.begin(), values.end(), [](double v) { return v == std::floor(v); });
    const int bits = table["coefficient_bits"].small_integer(2, 32, are_whole ? 32 : default_coefficient_bits);
    if (are_whole) {
        const auto whole = scaled(values, 0, bits);
        if (!whole) {
            key.fail(fmt::format("a coefficient of magnitude {:.0f} does not fit {} bits; {}", largest, bits,
                                 bits < 32 ? "raise coefficient_bits" : "scale them down"));
        }
        coefficients.values = *whole;
        if (table["fraction_bits"]) coefficients.fraction_bits = table["fraction_bits"].small_integer(-64, 128);
    } else {
        if (table["fraction_bits"]) table["fraction_bits"].fail("fractions choose their own scale; remove this key");
        int fraction_bits = bits - 1 - std::ilogb(largest);
        while (!scaled(values, fraction_bits, bits)) --fraction_bits;
        if (fraction_bits < -32 || fraction_bits > 128) key.fail("these are too far from 1 to be a filter; scale them");
        coefficients.values = *scaled(values, fraction_bits, bits);
        coefficients.fraction_bits = fraction_bits;
        surroundings.store("fraction_bits", std::to_string(fraction_bits));
    }
    if (key.is_text() || !are_whole)
        surroundings.store("coefficients", fmt::format("[{}]", fmt::join(coefficients.values, ", ")));
    surroundings.store("coefficient_bits", "");
    return coefficients;
}

}  // namespace

Coefficients read_coefficients(const Field& table, Surroundings& surroundings, const Rate& rate) {
    return table["coefficients"] ? given_coefficients(table, surroundings)
                                 : designed_coefficients(table, surroundings, rate);
}

}  // namespace qddc
