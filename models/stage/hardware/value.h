#pragma once

#include <algorithm>
#include <cstdint>
#include <tuple>
#include <vector>

namespace qddc {

/// A number in hardware: some bits of a wire with zeros below them, or a constant. Its methods cost no logic.
struct Value {
    static constexpr int always = -1;

    int wire = -1;  ///< -1 for a constant.
    int low = 0;    ///< The first of the wire's bits.
    int bits = 0;
    int zeros = 0;
    bool is_signed = false;
    bool negated = false;  ///< It stands for minus that number, so that an adder can subtract it for nothing.
    int time = always;     ///< The advances since its token was read.
    std::int64_t constant = 0;

    static Value of(std::int64_t constant) {
        Value v;
        v.constant = constant;
        v.is_signed = constant < 0;
        for (std::int64_t rest = constant < 0 ? ~constant : constant; rest != 0; rest >>= 1) ++v.bits;
        v.bits += v.is_signed ? 1 : 0;
        return v;
    }

    bool is_constant() const { return wire < 0; }
    bool is_zero() const { return is_constant() && constant == 0; }

    /// The place above its highest bit.
    int top() const { return bits + zeros; }

    /// The two's-complement bits that hold it.
    int width() const { return top() + (is_signed ? 0 : 1) + (negated && is_signed ? 1 : 0); }

    Value operator-() const {
        if (is_constant()) return of(-constant);
        Value v = *this;
        v.negated = !negated;
        return v;
    }

    /// floor(v / 2^shift). Unless that is exact, it must not be negated.
    Value shifted(int shift) const {
        if (is_constant())
            return of(shift >= 0 ? constant >> std::min(shift, 63) : constant == 0 ? 0 : constant << -shift);
        Value v = *this;
        v.zeros = std::max(zeros - shift, 0);
        const int lost = std::max(shift - zeros, 0);
        if (lost >= bits && !is_signed) return {};
        v.low += std::min(lost, bits - 1);
        v.bits -= std::min(lost, bits - 1);
        return v;
    }

    /// Its low `count` bits as a number. A signed value must have so many, if they are to be unsigned.
    Value cut(int count, bool as_signed) const {
        if (is_zero() || (is_signed == as_signed ? top() <= count : as_signed && top() < count)) return *this;
        if (zeros >= count) return {};
        if (is_constant()) {
            const std::uint64_t raised = static_cast<std::uint64_t>(constant) << (64 - count);
            return of(as_signed ? static_cast<std::int64_t>(raised) >> (64 - count) : raised >> (64 - count));
        }
        Value v = *this;
        v.bits = count - zeros;
        v.is_signed = as_signed;
        return v;
    }

    Value bit(int place) const { return shifted(place).cut(1, false); }
    Value sign() const { return is_signed ? bit(top() - 1) : Value{}; }

    /// The same wire, as what a token finds on it `advances` later.
    Value later(int advances) const {
        Value v = *this;
        if (time != always) v.time += advances;
        return v;
    }

    auto key() const { return std::tie(wire, low, bits, zeros, is_signed, negated, time, constant); }
    bool operator==(const Value& other) const { return key() == other.key(); }
    bool operator<(const Value& other) const { return key() < other.key(); }
};

using ValueList = std::vector<Value>;

/// The bits that a wire needs to carry any of several values, none of them negated.
struct WireShape {
    int bits = 0;  ///< 0 if they are all 0.
    int zeros = 0;
    bool is_signed = true;

    static WireShape of(const ValueList& values) {
        WireShape shape{0, INT32_MAX, std::any_of(values.begin(), values.end(), [](auto& v) { return v.is_signed; })};
        for (const Value& v : values) {
            if (v.is_zero()) continue;
            shape.zeros = std::min(shape.zeros, v.zeros);
            shape.bits = std::max(shape.bits, shape.is_signed ? v.width() : v.top());
        }
        return shape.bits == 0 ? WireShape{} : WireShape{shape.bits - shape.zeros, shape.zeros, shape.is_signed};
    }
};

inline constexpr WireShape flag_shape{1, 0, false};

inline WireShape unsigned_shape(int bits) {
    return {bits, 0, false};
}

/// The tokens of one stream, at one place in a block's pipeline.
struct Flow {
    std::vector<ValueList> rails;  ///< I, and Q if there is one. Each has a value for each frame, the oldest first.
    Value valid;
    Value count;   ///< How many of the frames the token has. The others are defined, but mean nothing.
    int time = 0;  ///< No value is later than this.

    int frames() const { return static_cast<int>(rails[0].size()); }
    int channels() const { return static_cast<int>(rails.size()); }
    bool varies() const { return !count.is_constant(); }

    template <class Change>
    void change_each(Change change) {
        for (ValueList& rail : rails) std::transform(rail.begin(), rail.end(), rail.begin(), change);
    }
};

}  // namespace qddc
