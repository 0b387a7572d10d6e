#include "verify/corners/site_rule.h"

#include "stage/rounding.h"

namespace qddc {
namespace {

BigInteger power_of_two(int exponent) {
    return BigInteger(1) << exponent;
}

bool is_one_word(const Register& words) {
    const auto sign = static_cast<std::uint64_t>(static_cast<std::int64_t>(words[0]) >> 63);
    return words[1] == sign && words[2] == sign && words[3] == sign;
}

/// Modulo 2^bits, by Newton's iteration.
BigInteger inverse(const BigInteger& odd, int bits) {
    BigInteger result = 1;
    for (int right_bits = 1; right_bits < bits; right_bits *= 2)
        result = wrap(result * (2 - odd * result), bits, false);
    return result;
}

}  // namespace

BigInteger to_integer(const Register& words) {
    if (is_one_word(words)) return static_cast<std::int64_t>(words[0]);
    BigInteger value = static_cast<std::int64_t>(words.back());
    for (std::size_t k = words.size() - 1; k-- > 0;) value = value * power_of_two(64) + words[k];
    return value;
}

SiteRule::SiteRule(const OutputStep& step)
    : step(step), multiply_(step.error_feedback ? 1 : step.multiply), add_(step.error_feedback ? 0 : step.add) {
    const int zeros = __builtin_ctzll(static_cast<std::uint64_t>(multiply_));
    if (step.shift <= zeros || dropped_bits(step) <= 0) return;
    const BigInteger product = power_of_two(step.shift - 1) - add_;
    if (product % power_of_two(zeros) != 0) return;
    tie_bits_ = step.shift + 1 - zeros;
    even_tie_ = wrap(product / power_of_two(zeros) * inverse(multiply_ >> zeros, tie_bits_), tie_bits_, false);
}

template <class Word>
SiteEvents SiteRule::events_of_sum(const Word& sum) const {
    SiteEvents events;
    const bool has_fit = step.bits > 0;
    const Word lowest = has_fit ? lowest_value<Word>(step.bits, step.is_signed) : 0;
    const Word highest = has_fit ? highest_value<Word>(step.bits, step.is_signed) : 0;
    if (step.shift > 0 && (sum & highest_value<Word>(step.shift, false)) == Word{1} << (step.shift - 1)) {
        const Word below = sum >> step.shift;
        const bool is_hidden = has_fit && step.overflow == Overflow::saturate && (below < lowest || below >= highest);
        events[(below < 0 ? negative_even_tie : positive_even_tie) + ((below & 1) != 0 ? 1 : 0)] = !is_hidden;
    }
    if (!has_fit) return events;
    const Word result = shift_rounded(sum, step.shift, step.rounding);
    events[low_rail] = result <= lowest;
    events[high_rail] = result >= highest;
    const bool may_clip_first = step.error_feedback && (sum >> step.shift < lowest || sum >> step.shift > highest);
    events[past_a_rail] = result < lowest || result > highest || may_clip_first;
    return events;
}

SiteEvents SiteRule::events(const Register& value, const Register& error) const {
    const bool is_narrow =
        step.shift > -30 && step.shift < 120 && step.bits < 120 && step.multiply == int(step.multiply);
    if (!is_narrow || !is_one_word(value) || !is_one_word(error)) return events(argument(value, error));
    return events_of_sum(__int128_t{static_cast<std::int64_t>(value[0])} * step.multiply + step.add +
                         static_cast<std::int64_t>(error[0]));
}

BigInteger SiteRule::argument(const Register& value, const Register& error) const {
    return step.error_feedback ? to_integer(value) * step.multiply + step.add + to_integer(error) : to_integer(value);
}

SiteEvents SiteRule::events(const BigInteger& argument) const {
    return events_of_sum<BigInteger>(argument * multiply_ + add_);
}

std::optional<BigInteger> SiteRule::tie_near(const BigInteger& argument, SiteEvent tie) const {
    if (!even_tie_) return std::nullopt;
    const bool is_odd = tie == positive_odd_tie || tie == negative_odd_tie;
    const BigInteger residue = *even_tie_ + (is_odd ? power_of_two(tie_bits_ - 1) : 0);
    for (const BigInteger& centre : {argument, BigInteger(-add_) / multiply_}) {
        for (const int periods : {0, 1, -1}) {
            const BigInteger near = centre + wrap(residue - centre, tie_bits_) + periods * power_of_two(tie_bits_);
            if (events(near)[tie]) return near;
        }
    }
    return std::nullopt;
}

BigInteger SiteRule::edge_near(const BigInteger& argument) const {
    if (step.shift <= 0) return argument;
    const bool cuts = step.rounding == Rounding::floor || step.rounding == Rounding::zero;
    const BigInteger sum = argument * multiply_ + add_;
    const BigInteger edge = sum + wrap((cuts ? 0 : power_of_two(step.shift - 1)) - sum, step.shift);
    return (edge - add_) / multiply_;
}

}  // namespace qddc
