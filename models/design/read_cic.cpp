#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "design/bounds.h"
#include "design/cic_growth.h"
#include "design/names.h"
#include "design/read.h"
#include "design/response.h"

namespace qddc {
namespace {

constexpr int max_accumulator_bits = 256;
constexpr std::int64_t max_offset = std::int64_t{1} << 20;
constexpr int correction_multiplier_bits = 18;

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
    const bool cuts = rule == Rule::hogenauer && (table["output_bits"] || table["output_steps"]);
    return hogenauer_pruning(cic, cuts ? cic.accumulator_bits - read_output_steps(table, 0, 0).back().bits : 0);
}

/// Gives the one output step the constant factor that makes the gain from the ADC to the CIC's output 1.
void correct_gain(Design& design) {
    OutputStep& step = design.cic->output_steps.front();
    int exponent = 0;
    const double mantissa = std::frexp(std::pow(10.0, -gain_db(design) / 20), &exponent);
    step.multiply = std::llround(std::ldexp(mantissa, correction_multiplier_bits - 1));
    step.shift += correction_multiplier_bits - 1 - exponent;
    for (; step.multiply % 2 == 0; step.multiply /= 2) --step.shift;
}

/// Completes the CIC of `design` for one accumulator width.
void set_widths(const Field& table, int accumulator_bits, Design& design) {
    CicDesign& cic = *design.cic;
    cic.accumulator_bits = accumulator_bits;
    cic.pruning = read_pruning(table, cic);
    const int last_bits = accumulator_bits - cic.pruning.back();
    if (last_bits < 1) {
        table["pruning"].fail(fmt::format("losing {} bits leaves nothing of a {}-bit accumulator; prune less",
                                          cic.pruning.back(), accumulator_bits));
    }
    cic.output_steps = read_output_steps(table, last_bits, last_bits);
    design.output = cic.output = format_after(cic.input, cic.decimation, cic.output_steps.back());
    if (table["gain_correction"].boolean(false)) correct_gain(design);
}

void set_minimal_widths(const Field& table, Design& design) {
    int bits = std::max(cic_exact_bits(design), 2);
    if (table["pruning"].is_list()) bits = std::max(bits, read_pruning(table, *design.cic).back() + 1);
    // A wider accumulator mends a rounding carry only where the output is its top bits.
    const bool output_follows = !table["output_steps"] && !table["gain_correction"].boolean(false);
    for (; bits <= max_accumulator_bits; ++bits) {
        set_widths(table, bits, design);
        const CicWraps wraps = cic_wraps(design);
        if (!wraps.accumulator && !(wraps.output && output_follows)) return;
    }
    table["accumulator_bits"].fail(
        "no width up to 256 bits is safe; use fewer stages, less decimation or less pruning");
}

}  // namespace

CicDesign read_cic(const Field& table, const Design& upstream) {
    check_block_keys(table,
                     {"stages", "decimation", "differential_delay", "accumulator_bits", "pruning", "pruning_rounding",
                      "offset", "output_bits", "rounding", "overflow", "output_steps", "gain_correction"});
    Design design = upstream;
    CicDesign& cic = design.cic.emplace();
    cic.input = upstream.output;
    cic.stages = table["stages"].small_integer(1, 12);
    cic.decimation = table["decimation"].small_integer(1, 65536);
    cic.differential_delay = table["differential_delay"].small_integer(1, 8, 1);
    cic.offset = table["offset"].integer(-max_offset, max_offset, cic.decimation - 1);
    cic.pruning_rounding = table["pruning_rounding"].choice(rounding_names, Rounding::floor);
    cic.timing = read_block_timing(table, 2 * cic.stages);

    const Field width = table["accumulator_bits"];
    if (width.word().find_first_not_of("0123456789") != std::string::npos) {
        width.choice({"minimal"}, 0);
        set_minimal_widths(table, design);
        return cic;
    }
    const int textbook_bits = cic.input.bits + cic_growth_bits(cic);
    if (!width && textbook_bits > max_accumulator_bits) {
        table["stages"].fail(
            fmt::format("the accumulator would need {} bits, past the limit of {}; use fewer stages "
                        "or less decimation",
                        textbook_bits, max_accumulator_bits));
    }
    set_widths(table, width.small_integer(2, max_accumulator_bits, textbook_bits), design);
    return cic;
}

}  // namespace qddc
