#include "stage/step_keys.h"

#include <fmt/format.h>

#include "stage/names.h"
#include "stage/range.h"
#include "stage/step_arithmetic.h"

namespace qddc {
namespace {

constexpr int max_step_bits = 256;
constexpr int max_output_bits = 64;

OutputStep read_step(const Field& table, StepUse use) {
    table.allow({"multiply", "add", "shift", "rounding", "error_feedback", "bits", "overflow", "signed"});
    OutputStep step;
    step.multiply = table["multiply"].integer(-INT64_MAX, INT64_MAX, 1);
    if (step.multiply == 0) table["multiply"].fail("0 would make every output 0; use another factor");
    step.add = table["add"].integer(INT64_MIN, INT64_MAX, 0);
    step.shift = table["shift"].small_integer(least_step_shift, most_step_shift, 0);
    step.rounding = table["rounding"].choice(rounding_names, Rounding::floor);
    step.error_feedback = table["error_feedback"].boolean(false);
    step.overflow = table["overflow"].choice(overflow_names, Overflow::saturate);
    step.is_signed = table["signed"].boolean(true);
    const int most_bits = use != StepUse::output ? max_step_bits : max_output_bits - (step.is_signed ? 0 : 1);
    step.bits = table["bits"].small_integer(1, most_bits, 0);

    if (step.bits == 0 && (table["overflow"] || table["signed"])) {
        table["bits"].fail("missing, but overflow and signed say how to fit a value into it; add it, or remove them");
    }
    if (step.error_feedback && step.shift < 1) {
        table["error_feedback"].fail(
            "a step that drops no bits has no error to feed back; give it a shift of 1 or more");
    }
    if (use == StepUse::product && !are_plain({step})) {
        table[step.add != 0 ? "add" : "error_feedback"].fail("only an output step can have this key; move it there");
    }
    return step;
}

std::string step_text(const OutputStep& step) {
    std::string text;
    if (step.multiply != 1) text += fmt::format("multiply = {}, ", step.multiply);
    if (step.add != 0) text += fmt::format("add = {}, ", step.add);
    text += fmt::format(R"(shift = {}, rounding = "{}")", step.shift, name_of(step.rounding));
    if (step.error_feedback) text += ", error_feedback = true";
    if (step.bits > 0) text += fmt::format(R"(, bits = {}, overflow = "{}")", step.bits, name_of(step.overflow));
    if (!step.is_signed) text += ", signed = false";
    return '{' + text + '}';
}

}  // namespace

std::vector<OutputStep> read_steps(const Field& list, StepUse use) {
    const auto entries = list.list(1, max_steps);
    std::vector<OutputStep> steps;
    for (const auto& entry : entries) {
        const bool is_inner = use == StepUse::output && &entry != &entries.back();
        steps.push_back(read_step(entry, is_inner ? StepUse::internal : use));
    }
    return steps;
}

Words with_output_keys(Words own) {
    own.insert(own.end(), {"output_bits", "rounding", "overflow", "output_steps"});
    return own;
}

std::vector<OutputStep> read_output_steps(const Field& table, int value_bits, int default_output_bits,
                                          Rounding default_rounding) {
    if (table["output_steps"]) return read_steps(table["output_steps"], StepUse::output);
    OutputStep step;
    step.bits =
        table["output_bits"].small_integer(1, max_output_bits, std::clamp(default_output_bits, 1, max_output_bits));
    step.shift = value_bits - step.bits;
    step.rounding = table["rounding"].choice(rounding_names, default_rounding);
    step.overflow = table["overflow"].choice(overflow_names, Overflow::saturate);
    return {step};
}

Range checked_range_after(const Field& list, Range range, const std::vector<OutputStep>& steps) {
    for (const auto& step : steps) {
        range = fitted(scaled(range, step), step);
        if (step.bits == 0 && range.bits() > max_step_bits) {
            list.fail(
                fmt::format("a step's result would need {} bits, past the limit of {}; shift more, or give it bits",
                            range.bits(), max_step_bits));
        }
    }
    return range;
}

SampleFormat format_after(const Field& table, SampleFormat input, const Rate& rate, const Range& values,
                          const std::vector<OutputStep>& steps) {
    const Range range = checked_range_after(table["output_steps"], values, steps);
    SampleFormat output = input;
    output.bits = steps.back().bits > 0 ? steps.back().bits : range.bits();
    output.is_signed = steps.back().is_signed;
    output.rate_hz = input.rate_hz * static_cast<double>(rate.up) / static_cast<double>(rate.down);
    if (output.bits > max_output_bits) {
        table["output_steps"].fail(
            fmt::format("the output would need {} bits, past the limit of {}; shift more, or give the last step bits",
                        output.bits, max_output_bits));
    }
    return output;
}

std::string steps_text(const std::vector<OutputStep>& steps) {
    std::vector<std::string> entries(steps.size());
    std::transform(steps.begin(), steps.end(), entries.begin(), step_text);
    return fmt::format("[{}]", fmt::join(entries, ", "));
}

Setting steps_figure(const std::vector<OutputStep>& steps) {
    std::vector<Setting> list;
    for (const auto& step : steps) {
        Setting& entry = list.emplace_back();
        entry.add("multiply", step.multiply).add("shift", step.shift).add("rounding", name_of(step.rounding));
        if (step.bits > 0) {
            entry.add("bits", step.bits).add("overflow", name_of(step.overflow)).add("signed", step.is_signed);
        }
        if (step.add != 0) entry.add("add", step.add);
        if (step.error_feedback) entry.add("error_feedback", true);
    }
    return setting_of(list);
}

}  // namespace qddc
