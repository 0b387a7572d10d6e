#include "signal/files/text_reader.h"

#include <fmt/core.h>

#include <algorithm>

namespace qddc {

TextReader::TextReader(TextLines lines, const ReadOptions& options) : lines_(std::move(lines)), options_(options) {
    info_.name = lines_.name();
}

void TextReader::start(const std::vector<ChosenColumn>& chosen) {
    const int stated_bits = chosen_bits(chosen, info_.name);
    for (Row row{std::vector<Number>(info_.channels())};
         first_rows_.size() * info_.channels() < deciding_values && next_row(row);) {
        first_rows_.push_back(row);
        for (std::size_t c = 0; c < info_.channels(); ++c) info_.integer &= row.values[c].kind != Number::fraction;
    }
    if (first_rows_.empty()) throw NoSamples(info_.name);
    if (first_rows_.size() * info_.channels() < deciding_values) info_.length = first_rows_.size();
    if (doubt_) doubt_->refuse_binary();
    if (any_sliced(chosen)) {
        info_.bits = stated_bits;
        return;
    }
    if (chosen.size() == info_.channels()) {
        for (const ChosenColumn& column : chosen) info_.columns.push_back(column.index);
    }
    decide_width(stated_bits);
}

void TextReader::decide_width(int stated_bits) {
    std::uint64_t used = 0;
    int written_bits = 0, fewest_bits = 64;
    bool binary = true;
    for (const Row& row : first_rows_) {
        for (const Number& number : row.values) {
            if (number.kind != Number::pattern) continue;
            used |= number.magnitude;
            written_bits = std::max<int>(written_bits, number.pattern_bits);
            fewest_bits = std::min<int>(fewest_bits, number.pattern_bits);
            binary &= number.binary;
        }
    }
    // Binary words of one length state their width. A lone digit is a level, and has no sign.
    if (stated_bits == 0 && binary && written_bits == fewest_bits && written_bits > 1) stated_bits = written_bits;
    if (written_bits == 0) {
        info_.bits = stated_bits;
        if (stated_bits > 1 && options_.is_signed && info_.integer) warn_of_unsigned_words(stated_bits);
    } else if (stated_bits > 0 || options_.bits > 0) {
        info_.bits = std::min(stated_bits > 0 ? stated_bits : 64, options_.bits > 0 ? options_.bits : 64);
    } else {
        // Digits come four bits at a time, so the top one may hold padding.
        info_.bits = std::max(written_bits - 3, 64 - __builtin_clzll(used | 1));
        if (!options_.is_signed) return;
        warnings_.push_back({"width-guessed", fmt::format("{} does not say how wide its words are; they were read as "
                                                          "{}-bit two's complement",
                                                          info_.name, info_.bits)});
    }
}

void TextReader::warn_of_unsigned_words(int bits) {
    std::uint64_t used = 0;
    for (const Row& row : first_rows_) {
        for (const Number& number : row.values) {
            if (number.negative) return;
            if (number.kind == Number::whole) used |= number.magnitude;
        }
    }
    if (used >> (bits - 1) != 1 || info_.columns.empty()) return;
    warnings_.push_back({"unsigned-words",
                         fmt::format("{} has its {}-bit words as unsigned decimals, and they were read so; if they are "
                                     "two's complement, give {}",
                                     info_.name, bits, low_bits_option(info_.columns, bits))});
}

std::vector<Warning> TextReader::warnings() const {
    auto all = warnings_;
    if (const auto warning = doubt_ ? doubt_->warning() : std::nullopt) all.push_back(*warning);
    return all;
}

std::size_t TextReader::read(std::int64_t* values, std::size_t samples) {
    return read_values(values, samples);
}

std::size_t TextReader::read(double* values, std::size_t samples) {
    return read_values(values, samples);
}

template <class Value>
std::size_t TextReader::read_values(Value* values, std::size_t samples) {
    if (latest_lines_.size() < samples) latest_lines_.resize(samples);
    const std::size_t channels = info_.channels();
    std::size_t count = 0;
    for (Row row{std::vector<Number>(info_.channels())}; count < samples; ++count, ++samples_read_) {
        if (samples_read_ < first_rows_.size()) {
            row = first_rows_[samples_read_];
        } else {
            const std::size_t plain = read_plain(values + count * channels, &latest_lines_[count], samples - count);
            count += plain;
            samples_read_ += plain;
            if (count == samples || !next_row(row)) break;
        }
        latest_lines_[count] = row.line;
        for (std::size_t c = 0; c < channels; ++c) {
            if constexpr (std::is_integral_v<Value>) {
                values[count * channels + c] = integer_value(row.values[c], row.line);
            } else {
                values[count * channels + c] = real_value(row.values[c], row.line);
            }
        }
    }
    if (doubt_) doubt_->refuse_binary();
    return count;
}

std::int64_t TextReader::pattern_value(const Number& number, std::uint64_t line) const {
    const int bits = info_.bits > 0 ? info_.bits : options_.bits;
    if (bits == 0) fail(line, "a hexadecimal value follows decimal ones; write them all in one radix");
    const std::uint64_t low = BitRange{bits - 1, 0}.of(number.magnitude, false);
    const std::int64_t value = options_.is_signed ? sign_extended(low, bits) : static_cast<std::int64_t>(low);
    const std::uint64_t above = bits == 64 ? 0 : number.magnitude >> bits;
    const bool extended = value < 0 && (above & (above + 1)) == 0;
    if (above != 0 && !extended) {
        fail(line, fmt::format("hexadecimal {:x} does not fit {} bits; check the width", number.magnitude, bits));
    }
    return value;
}

std::int64_t TextReader::integer_value(const Number& number, std::uint64_t line) {
    constexpr std::uint64_t top_bit = std::uint64_t{1} << 63;
    switch (number.kind) {
        case Number::whole:
            if (number.negative ? number.magnitude > top_bit : number.magnitude >= top_bit && options_.is_signed) {
                fail(line, fmt::format("{} does not fit 64 bits", number.real));
            }
            return static_cast<std::int64_t>(number.negative ? 0 - number.magnitude : number.magnitude);
        case Number::pattern: return pattern_value(number, line);
        case Number::unknown:
            if (!options_.keep_unknown) fail(line, "the value has X or Z digits; leave out samples that are not valid");
            if (unknown_.empty() || unknown_.back() != samples_read_) unknown_.push_back(samples_read_);
            return 0;
        case Number::fraction:
            fail(line, fmt::format("{} is not a 64-bit integer, but the first {} values were, so the file was read as "
                                   "codes; save voltages as .f32 or .npy",
                                   number.real, deciding_values));
        default: fail(line, "the value is NaN, infinite or missing; remove it, or cut the record there");
    }
}

double TextReader::real_value(const Number& number, std::uint64_t line) {
    if (number.kind == Number::whole || (number.kind == Number::fraction && !info_.integer)) return number.real;
    return static_cast<double>(integer_value(number, line));
}

std::string TextReader::place(std::size_t index) const {
    return fmt::format("{}:{}", info_.name, latest_lines_.at(index));
}

void TextReader::fail(std::uint64_t line, const std::string& cause) const {
    throw Error(fmt::format("{}:{}: {}", info_.name, line, cause));
}

}  // namespace qddc
