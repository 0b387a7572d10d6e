#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "blocks/cic/kernels/routing.h"

namespace qddc {

/// How to compute an unpruned CIC, with the mixer folded in, from 16 x 16 -> 32-bit multiplies.
///
/// The input is cut into frames of whole output periods and whole mixer periods, so all frames are treated alike.
/// First, chunks of a frame are multiplied by taps into 32-bit sums. Then each output is a weighted total of sums from
/// its own frame and earlier ones. The taps are the filter's own or, where it is cheaper, polynomials whose weighted
/// total they are. They are split into pieces until no sum can overflow.
struct FramePlan {
    static constexpr std::size_t group_values = Routing::period;
    static constexpr std::size_t max_chunk_sums = 6;

    struct Chunk {
        std::size_t start = 0;   ///< In the frame, in values.
        std::size_t groups = 0;  ///< Of 8 values. Those beyond the chunk's end have taps of 0.
        /// The order in which a group's values meet the taps: with two channels, I's four and then Q's.
        std::array<std::uint8_t, group_values> order{};
        std::size_t first_sum = 0;
        std::size_t sums = 0;  ///< For each channel; I's come first.
        /// By group, then pair of values, then sum. The first of a pair has the low half.
        std::vector<std::int32_t> tap_pairs;
    };

    struct Term {
        std::size_t sum = 0;
        std::size_t frames_ago = 0;
        std::int64_t weight = 0;
    };

    std::size_t lead_values = 0;  ///< Zeros before the input, which put each trigger at the end of a period.
    std::size_t frame_values = 0;
    std::size_t history_frames = 0;
    std::size_t sums = 0;
    std::vector<Chunk> chunks;
    std::size_t limbs = 1;  ///< Of each output value. A single one is right modulo 2^64.
    int limb_bits = 0;
    std::vector<std::vector<Term>> outputs;  ///< For each limb of each output value of a frame; an even number.
};

FramePlan plan_frames(const Routing& routing, const CicDesign& cic, bool in_limbs);

}  // namespace qddc
