#pragma once

#include <bitset>
#include <optional>

#include "stage/big_integer.h"
#include "stage/block.h"

namespace qddc {

/// What can happen where a value is rounded and fitted. A tie lies exactly between two results, and has the sign and
/// the parity of the lower one. A rail is met by a result at the end of its register, or past it.
enum SiteEvent : std::size_t {
    positive_even_tie,
    positive_odd_tie,
    negative_even_tie,
    negative_odd_tie,
    low_rail,
    high_rail,
    past_a_rail,
    site_events
};

using SiteEvents = std::bitset<site_events>;

BigInteger to_integer(const Register& words);

/// The arithmetic of one site, as far as its corners go.
class SiteRule {
public:
    explicit SiteRule(const OutputStep& step);

    const OutputStep step;

    /// For what a Witness is shown.
    SiteEvents events(const Register& value, const Register& error) const;

    bool has_ties() const { return even_tie_.has_value(); }

    /// The quantity that alone decides the result: the value, or with error feedback the sum that is shifted.
    BigInteger argument(const Register& value, const Register& error) const;
    SiteEvents events(const BigInteger& argument) const;

    /// Arguments that are alike in so many low bits are ties of one parity, or both none.
    int tie_bits() const { return tie_bits_; }

    /// An argument that is this tie: near `argument` if there is one, or else near 0.
    std::optional<BigInteger> tie_near(const BigInteger& argument, SiteEvent tie) const;

    /// An argument beside which the result changes, so that the least fault before this site shows.
    BigInteger edge_near(const BigInteger& argument) const;

private:
    template <class Word>
    SiteEvents events_of_sum(const Word& sum) const;

    std::int64_t multiply_;  ///< From the argument to the sum.
    std::int64_t add_;
    std::optional<BigInteger> even_tie_;
    int tie_bits_ = 0;
};

}  // namespace qddc
