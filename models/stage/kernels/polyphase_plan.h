#pragma once

#include <array>
#include <optional>

#include "stage/kernels/linear_filter.h"

namespace qddc {

/// How to compute a LinearFilter from multiplies that take two pairs of 16-bit numbers to one 32-bit sum.
///
/// The input is cut into frames, after each of which the rate and the routes repeat. Its values are put in pairs, and
/// row r holds pair r of every frame. An output of a frame is then a sum of terms, each a pair of taps times a row, so
/// zero taps, stuffed zeros and the zeros of a mixer cost nothing. Values of more than 16 bits are cut into planes with
/// rows of their own, and taps into digits.
struct PolyphasePlan {
    static constexpr std::size_t group_values = 8;

    /// What one row adds to two neighbouring outputs of a channel, which share most of their rows.
    struct Term {
        std::int32_t place = 0;              ///< row * row_length - frames ago
        std::array<std::int32_t, 2> taps{};  ///< For each of the outputs. The first of a pair has the low half.
    };

    /// Terms whose sums have the weight 2^shift.
    struct Piece {
        int shift = 0;
        std::vector<Term> terms;  ///< At least one.
    };

    std::size_t frame_inputs = 0;   ///< Values: whole groups.
    std::size_t frame_outputs = 0;  ///< Values: a multiple of 4.
    std::size_t history_frames = 0;
    std::size_t batch_frames = 0;                    ///< A row has its history, and then so many.
    std::array<std::uint8_t, group_values> order{};  ///< The values of a group, pair by pair.
    int planes = 1;
    int plane_bits = 0;  ///< Of all but the top plane, which alone has a sign.
    int sum_bits = 0;
    /// Two for every four output values: I's and Q's, or of real outputs the first two and the last two. Where the sums
    /// pass 32 bits, no piece's do.
    std::vector<std::vector<Piece>> couples;

    std::size_t row_length() const { return history_frames + batch_frames; }
    int coarse_bits() const { return std::max(sum_bits - 32, 0); }
};

/// The lengths of history and batch are multiples of `lanes`. Nothing, if the filter is past the plan's bounds.
std::optional<PolyphasePlan> plan_polyphase(const LinearFilter& filter, std::size_t lanes);

}  // namespace qddc
