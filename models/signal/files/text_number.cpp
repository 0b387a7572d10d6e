#include "signal/files/text_number.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>

#include "signal/files/text_fields.h"

namespace qddc {
namespace {

/// Takes a sign off the front, a typographic minus included, and says whether it was a minus.
bool take_sign(std::string_view& text) {
    if (text.empty() || is_digit(text.front())) return false;
    for (const std::string_view sign : {"-", "+", "\xE2\x88\x92", "\xE2\x80\x93"}) {
        if (!starts_with(text, sign)) continue;
        text.remove_prefix(sign.size());
        return sign != "+";
    }
    return false;
}

/// The exact value of a well-formed unsigned decimal, if it is whole and fits. A double would round it above 2^53.
std::optional<std::uint64_t> exact_whole(std::string_view text) {
    const std::size_t e = std::min(text.find_first_of("eE"), text.size());
    const std::string_view digits = text.substr(0, e);
    long places = static_cast<long>(std::min(digits.find('.'), digits.size()));
    if (e < text.size())
        places += std::clamp(std::strtol(std::string(text.substr(e + 1)).c_str(), nullptr, 10), -(1L << 30), 1L << 30);
    std::uint64_t value = 0;
    const auto push = [&](int digit) {
        return !__builtin_mul_overflow(value, 10, &value) && !__builtin_add_overflow(value, digit, &value);
    };
    for (const char c : digits) {
        if (c != '.' && (places-- > 0 ? !push(c - '0') : c != '0')) return std::nullopt;
    }
    for (; places > 0 && value != 0; --places) {
        if (!push(0)) return std::nullopt;
    }
    return value;
}

Number parse_unsigned(std::string_view text) {
    Number number;
    if (text.empty() || text.front() == '-') return number;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number.real);
    if (end != text.data() + text.size()) {
        if (text.find_first_not_of("xXzZuU") == std::string_view::npos) number.kind = Number::unknown;
        if (is_missing_value(text)) number.kind = Number::not_finite;
        return number;
    }
    number.kind = Number::fraction;
    if (error != std::errc{}) {
        if (!contains(text, "-")) number.kind = Number::not_finite;  // With a negative exponent, it is only tiny.
    } else if (!std::isfinite(number.real)) {
        number.kind = Number::not_finite;
    } else if (number.real == std::floor(number.real)) {
        const auto whole = exact_whole(text);
        if (whole) number.kind = Number::whole;
        number.magnitude = whole.value_or(0);
    }
    return number;
}

constexpr int unknown_digit = -1, no_digit = 16;

int digit_of(char c) {
    const int letter = c | 0x20;
    if (is_digit(c)) return c - '0';
    if (letter >= 'a' && letter <= 'f') return letter - 'a' + 10;
    return letter == 'x' || letter == 'z' || letter == 'u' || c == '?' ? unknown_digit : no_digit;
}

int digit_bits_of(int radix) {
    return radix == 16 ? 4 : radix == 8 ? 3 : 1;
}

Number slice_of_pattern(std::string_view text, int radix, BitRange slice) {
    if (!is_pattern(text, radix)) return {};
    Number number{Number::pattern};
    int place = 0;
    for (auto c = text.rbegin(); c != text.rend() && place <= slice.high; ++c) {
        const int digit = digit_of(*c);
        for (int bit = 0; *c != '_' && bit < digit_bits_of(radix); ++bit, ++place) {
            if (place < slice.low || place > slice.high) continue;
            if (digit == unknown_digit) number.kind = Number::unknown;
            number.magnitude |= static_cast<std::uint64_t>(digit >> bit & 1) << (place - slice.low);
        }
    }
    return number;
}

Number slice_of_decimal(std::string_view text, BitRange slice) {
    const Number whole = parse_decimal(text);
    if (whole.kind != Number::whole) return whole.kind == Number::fraction ? Number{} : whole;
    const bool negative = whole.negative && whole.magnitude != 0;
    Number number{Number::pattern};
    number.magnitude = slice.of(negative ? 0 - whole.magnitude : whole.magnitude, negative);
    return number;
}

}  // namespace

bool is_missing_value(std::string_view text) {
    constexpr std::array marks = {"n/a",     "na",      "null",  "none",  "#n/a",
                                  "#div/0!", "#value!", "#ref!", "#num!", "#name?"};
    return text.size() < 8 && std::find(marks.begin(), marks.end(), lower_case(text)) != marks.end();
}

Number parse_decimal(std::string_view text) {
    if (has_hex_prefix(text)) return parse_pattern(text.substr(2), 16);
    const bool negative = take_sign(text);
    std::string with_point;
    if (const std::size_t comma = text.find(','); comma != text.npos) {
        with_point = text;
        with_point[comma] = '.';
        text = with_point;
    }
    Number number = parse_unsigned(text);
    number.negative = negative;
    if (negative) number.real = -number.real;
    return number;
}

std::optional<double> real_of(std::string_view text) {
    const Number number = parse_decimal(text);
    if (number.kind != Number::whole && number.kind != Number::fraction) return std::nullopt;
    return number.real;
}

Number parse_pattern(std::string_view text, int radix) {
    const int digit_bits = digit_bits_of(radix);
    Number number;
    int bits = 0;
    bool unknown = false;
    for (const char c : text) {
        if (c == '_') continue;
        const int digit = digit_of(c);
        if (digit == unknown_digit) {
            unknown = true;
        } else if (digit >= radix || number.magnitude >> (64 - digit_bits) != 0) {
            return {};
        }
        number.magnitude = number.magnitude << digit_bits | static_cast<std::uint64_t>(std::max(digit, 0));
        bits = std::min(bits + digit_bits, 64);
    }
    if (bits > 0) number.kind = unknown ? Number::unknown : Number::pattern;
    number.pattern_bits = static_cast<std::uint8_t>(bits);
    number.binary = radix == 2;
    return number;
}

bool is_pattern(std::string_view text, int radix) {
    return text.find_first_not_of('_') != text.npos &&
           std::all_of(text.begin(), text.end(), [&](char c) { return c == '_' || digit_of(c) < radix; });
}

Number parse_word(std::string_view text, int radix, const std::optional<BitRange>& slice) {
    if (radix == 10 && has_hex_prefix(text)) return parse_word(text.substr(2), 16, slice);
    if (!slice) return radix == 10 ? parse_decimal(text) : parse_pattern(text, radix);
    return radix == 10 ? slice_of_decimal(text, *slice) : slice_of_pattern(text, radix, *slice);
}

bool could_be_grouped(std::string_view value, char mark) {
    const std::string_view digits = value.substr(std::min(value.find_first_of("0123456789"), value.size()));
    const std::size_t place = digits.find(mark);
    return place <= 3 && digits.size() == place + 4 && digits[0] != '0' && all_digits(digits.substr(place + 1));
}

std::optional<std::pair<Number, Number>> parse_complex(std::string_view text) {
    if (text.size() > 2 && text.front() == '(' && text.back() == ')') text = trimmed(text.substr(1, text.size() - 2));
    if (text.size() < 2 || ((text.back() | 0x20) != 'i' && (text.back() | 0x20) != 'j')) return std::nullopt;
    text.remove_suffix(1);
    std::size_t sign = text.find_last_of("+-");
    while (sign != text.npos && sign > 0 && (text[sign - 1] | 0x20) == 'e') sign = text.find_last_of("+-", sign - 1);
    std::string_view real = "0";
    std::string imaginary(text);
    if (sign != text.npos && sign > 0) {
        real = trimmed(text.substr(0, sign));
        imaginary = text[sign] + std::string(trimmed(text.substr(sign + 1)));
        if (real.size() > 1 && real.back() == '+') real.remove_suffix(1);  // As older NumPy writes it: 3+-4j.
    }
    const std::pair parts{parse_decimal(real), parse_decimal(imaginary)};
    const auto is_number = [](const Number& n) { return n.kind != Number::invalid && n.kind != Number::unknown; };
    if (is_number(parts.first) && is_number(parts.second)) return parts;
    return std::nullopt;
}

}  // namespace qddc
