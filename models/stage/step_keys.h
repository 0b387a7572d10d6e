#pragma once

#include <qddc/block_design.h>

#include <string>
#include <vector>

#include "stage/rate.h"
#include "text/field.h"

// Steps as a design file has them.

namespace qddc {

struct Range;

inline constexpr int least_step_shift = -64;
inline constexpr int most_step_shift = 320;

/// What a list of steps is for, which limits its keys.
enum class StepUse {
    output,    ///< The last step has at most 64 bits.
    internal,  ///< Any step will do.
    product,   ///< No `add` and no `error_feedback`, so that a zero stays a zero.
};

std::vector<OutputStep> read_steps(const Field& list, StepUse use);

/// `own` and then the output keys.
Words with_output_keys(Words own);

/// `output_steps`, or the one step that `output_bits`, `rounding` and `overflow` stand for, which keeps the top of a
/// value of `value_bits` bits.
std::vector<OutputStep> read_output_steps(const Field& table, int value_bits, int default_output_bits,
                                          Rounding default_rounding = Rounding::floor);

/// What the steps of `list` make of a range. Insists that no value on the way is wider than qddc's limit.
Range checked_range_after(const Field& list, Range range, const std::vector<OutputStep>& steps);

/// The format that the block of `table` gives, if it changes `input` by `rate` and takes `values` through `steps`.
SampleFormat format_after(const Field& table, SampleFormat input, const Rate& rate, const Range& values,
                          const std::vector<OutputStep>& steps);

/// The steps as a TOML value.
std::string steps_text(const std::vector<OutputStep>& steps);

/// The steps as `describe` lists them.
Setting steps_figure(const std::vector<OutputStep>& steps);

}  // namespace qddc
