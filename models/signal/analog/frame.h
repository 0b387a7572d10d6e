#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace qddc {

/// The analog model always works on samples 256k to 256k + 255 together, so no result depends on a caller's blocks.
constexpr std::size_t frame_samples = 256;

template <class Value>
struct alignas(64) FrameOf : std::array<Value, frame_samples> {};

using Frame = FrameOf<double>;

/// I and Q, where full scale is ±1. A real converter has no use for Q.
using Voltages = std::array<Frame, 2>;

}  // namespace qddc
