#include <fmt/format.h>

#include <cmath>

#include "blocks/cic/cic.h"
#include "stage/names.h"
#include "stage/range.h"
#include "stage/step_keys.h"

namespace qddc {
namespace {

constexpr int max_ratio = 65536;
constexpr int correction_multiplier_bits = 18;

Rate read_rate(const Field& table) {
    if (table["interpolation"]) return filter_rate(table["interpolation"].small_integer(1, max_ratio), 1, 0);
    return filter_rate(1, table["decimation"].small_integer(1, max_ratio), 0);
}

std::vector<int> read_pruning_list(const Field& field, int stages) {
    const auto length = 2 * static_cast<std::size_t>(stages);
    if (field.setting().children.size() != length) {
        field.fail(fmt::format("has {} entries; give {}, one for each integrator and each comb",
                               field.setting().children.size(), length));
    }
    std::vector<int> totals;
    for (const auto& entry : field.list(length, length)) {
        const int total = entry.small_integer(0, max_accumulator_bits - 1);
        if (!totals.empty() && total < totals.back()) {
            entry.fail(fmt::format("{} is less than the {} before it; give running totals", total, totals.back()));
        }
        totals.push_back(total);
    }
    return totals;
}

std::vector<int> read_pruning(const Field& table, const CicDesign& cic) {
    enum class Rule { none, hogenauer };
    if (table["pruning"].is_list()) return read_pruning_list(table["pruning"], cic.stages);
    const Rule rule = table["pruning"].choice({"none", "hogenauer"}, Rule::none);
    if (rule == Rule::none || !(table["output_bits"] || table["output_steps"])) return hogenauer_pruning(cic, 0);
    const int output_bits = read_output_steps(table, 0, 0).back().bits;
    if (output_bits == 0)
        table["pruning"].fail("Hogenauer's rule needs the output's width; give the last output step bits");
    return hogenauer_pruning(cic, cic.accumulator_bits - output_bits);
}

/// Gives the one output step the constant factor that makes the gain from the ADC to the CIC's output 1.
void correct_gain(const Field& key, double input_amplitude, CicDesign& cic) {
    const Response response = CicStage(cic).response();
    const double gain = std::ldexp(input_amplitude * response.gain, 1 - cic.output.bits);
    if (!std::isnormal(gain)) key.fail("the blocks before pass nothing at the band's centre; remove this key");
    OutputStep& step = cic.output_steps.front();
    int exponent = 0;
    const double mantissa = std::frexp(1 / std::abs(gain), &exponent);
    step.multiply = std::llround(std::ldexp(mantissa, correction_multiplier_bits - 1));
    step.shift += correction_multiplier_bits - 1 - exponent;
    for (; step.multiply % 2 == 0; step.multiply /= 2) --step.shift;
    if (step.shift < -64 || step.shift > 320) key.fail("no step can undo so extreme a gain; scale the blocks before");
}

/// Completes `cic` for one accumulator width.
void set_widths(const Field& table, const Surroundings& surroundings, int accumulator_bits, CicDesign& cic) {
    cic.accumulator_bits = accumulator_bits;
    cic.pruning = read_pruning(table, cic);
    const int bits = result_bits(cic);
    if (bits < 1) {
        table["pruning"].fail(fmt::format("losing {} bits leaves nothing of a {}-bit accumulator; prune less",
                                          cic.pruning.back(), accumulator_bits));
    }
    cic.output_steps = read_output_steps(table, bits, bits);
    cic.output = format_after(table, cic.input, rate_of(cic), register_range(bits), cic.output_steps);
    if (table["gain_correction"].boolean(false)) correct_gain(table["gain_correction"], surroundings.amplitude(), cic);
}

void set_minimal_widths(const Field& table, const Surroundings& surroundings, CicDesign& cic) {
    const SignalRange input = surroundings.bound();
    int bits = std::max(cic_exact_range(cic, input).bits(), 2);
    if (table["pruning"].is_list()) bits = std::max(bits, read_pruning(table, cic).back() + 1);
    // A wider accumulator mends a rounding carry only where the output is its top bits.
    const bool output_follows = !table["output_steps"] && !table["gain_correction"].boolean(false);
    for (; bits <= max_accumulator_bits; ++bits) {
        set_widths(table, surroundings, bits, cic);
        if (output_follows ? CicStage(cic).bounds(input).wraps.empty() : safe_accumulator_bits(cic, input) <= bits)
            return;
    }
    table["accumulator_bits"].fail(
        "no width up to 256 bits is safe; use fewer stages, less decimation or less pruning");
}

std::shared_ptr<Stage> read_cic(const Field& table, Surroundings& surroundings) {
    CicDesign cic;
    cic.input = as_signed(surroundings.input);
    cic.stages = table["stages"].small_integer(1, 12);
    const Rate rate = read_rate(table);
    cic.decimation = static_cast<int>(rate.down);
    cic.interpolation = table["interpolation"] ? static_cast<int>(rate.up) : 0;
    cic.differential_delay = table["differential_delay"].small_integer(1, 8, 1);
    cic.offset = read_offset(table, rate.down);
    cic.pruning_rounding = table["pruning_rounding"].choice(rounding_names, Rounding::floor);
    cic.timing = read_timing(table, 2 * cic.stages, cic.input.streams);

    const Field width = table["accumulator_bits"];
    const int textbook_bits = cic.input.bits + cic_growth_bits(cic);
    if (width.word().find_first_not_of("0123456789") != std::string::npos) {
        width.choice({"minimal"}, 0);
        set_minimal_widths(table, surroundings, cic);
    } else if (!width && textbook_bits > max_accumulator_bits) {
        table["stages"].fail(
            fmt::format("the accumulator would need {} bits, past the limit of {}; use fewer stages or less {}",
                        textbook_bits, max_accumulator_bits, cic.interpolation > 0 ? "interpolation" : "decimation"));
    } else {
        set_widths(table, surroundings, width.small_integer(2, max_accumulator_bits, textbook_bits), cic);
    }
    return std::make_shared<CicStage>(std::move(cic));
}

}  // namespace

const Kind& cic_kind() {
    static const Kind kind{
        "cic",
        "stages = 1, decimation = 2",
        with_output_keys({"stages", "decimation", "interpolation", "differential_delay", "accumulator_bits", "pruning",
                          "pruning_rounding", "offset", "gain_correction"}),
        {{{"output_steps"}, {"gain_correction"}}, {{"interpolation"}, {"decimation", "pruning", "pruning_rounding"}}},
        read_cic,
        read_rate};
    return kind;
}

CicStage::CicStage(CicDesign cic) : design(std::move(cic)) {
    kind = cic_kind().name;
    input = design.input;
    output = design.output;
    timing = design.timing;
    rate = rate_of(design);
}

std::string pruning_text(const std::vector<int>& pruning) {
    return fmt::format("[{}]", fmt::join(pruning, ", "));
}

std::vector<Change> CicStage::fixed_keys() const {
    std::vector<Change> keys = {{"accumulator_bits", std::to_string(design.accumulator_bits)}};
    if (design.interpolation == 0) keys.push_back({"pruning", pruning_text(design.pruning)});
    keys.push_back({"output_steps", steps_text(design.output_steps)});
    return keys;
}

}  // namespace qddc
