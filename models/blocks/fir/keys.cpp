#include <fmt/format.h>

#include <algorithm>

#include "blocks/fir/coefficients.h"
#include "blocks/fir/fir.h"
#include "stage/range.h"
#include "stage/step_keys.h"

namespace qddc {
namespace {

constexpr int max_ratio = 1024;
constexpr int max_tap = 4095;
constexpr std::size_t max_nodes = 16384;
constexpr int max_depth = 6;
/// A step's result may have 256 bits, and the next may multiply that and shift it left.
constexpr int max_inner_bits = 400;

Rate read_rate(const Field& table) {
    return filter_rate(table["interpolation"].small_integer(1, max_ratio, 1),
                       table["decimation"].small_integer(1, max_ratio, 1), 0);
}

std::vector<FirNode> read_nodes(const Field& list, int depth, std::size_t& count) {
    std::vector<FirNode> nodes;
    for (const Field& entry : list.list(1, max_nodes)) {
        if (++count > max_nodes) entry.fail(fmt::format("a tree has at most {} nodes; use fewer", max_nodes));
        FirNode& node = nodes.emplace_back();
        if (!entry.setting().is_table()) {
            node.tap = entry.small_integer(0, max_tap);
            continue;
        }
        if (depth > max_depth) entry.fail(fmt::format("a tree is at most {} sums deep; flatten it", max_depth));
        node.sum = read_nodes(entry.allow({"sum", "steps"})["sum"], depth + 1, count);
        if (entry["steps"]) node.steps = read_steps(entry["steps"], StepUse::product);
    }
    return nodes;
}

void check_symmetry(const Field& key, const std::vector<std::int64_t>& coefficients) {
    const auto [one, other] = std::mismatch(coefficients.begin(), coefficients.end(), coefficients.rbegin());
    if (one == coefficients.end()) return;
    key.fail(fmt::format(R"(folding needs symmetric coefficients, but tap {} is {} and tap {} is {}; use "direct")",
                         one - coefficients.begin(), *one, coefficients.rend() - other - 1, *other));
}

/// The products are registered, and then the sums.
void read_schedule(const Field& table, int token_frames, FirDesign& fir) {
    const int streams = fir.input.streams;
    const int of_one_stream = products_per_input(fir) * token_frames;
    if (!table["multipliers"]) {
        fir.timing = read_timing(table, 2, streams);
        fir.multipliers = of_one_stream * ceil_ratio(streams, fir.timing.initiation_interval);
        return;
    }
    const int products = of_one_stream * streams;
    fir.multipliers = std::min(table["multipliers"].small_integer(1, 1 << 20), products);
    const int interval = products == 0 ? 1 : ceil_ratio(products, fir.multipliers);
    fir.timing = read_timing(table, interval + 1, 1, interval);
}

std::shared_ptr<Stage> read_fir(const Field& table, Surroundings& surroundings) {
    FirDesign fir;
    fir.input = surroundings.input;
    const Rate rate = read_rate(table);
    fir.interpolation = static_cast<int>(rate.up);
    fir.decimation = static_cast<int>(rate.down);
    fir.offset_from_default = read_offset(table, rate.down) - (fir.decimation - 1);
    fir.structure = table["structure"].choice(structure_names, FirStructure::direct);
    if (table["product_steps"]) fir.product_steps = read_steps(table["product_steps"], StepUse::product);

    std::optional<int> fraction_bits;
    std::vector<Warning> guesses;
    if (table["tree"]) {
        std::size_t nodes = 0;
        fir.tree = read_nodes(table["tree"], 1, nodes);
    } else {
        Coefficients coefficients = read_coefficients(table, surroundings, rate);
        fir.coefficients = std::move(coefficients.values);
        fraction_bits = coefficients.fraction_bits;
        guesses = std::move(coefficients.guesses);
        if (fir.structure == FirStructure::folded) check_symmetry(table["structure"], fir.coefficients);
    }

    const auto [sums, inner_bits] = fir_sums(fir, format_range(fir.input));
    if (inner_bits > max_inner_bits || sums.bits() > 256) {
        table[table["tree"] ? "tree" : "product_steps"].fail(
            "a step's result would pass the limit of 256 bits; shift more, or give it bits");
    }
    fir.sum_bits = sums.bits();
    // With fractions, the output keeps the input's width and scale.
    const int input_bits = signed_bits(fir.input);
    int value_bits = fraction_bits ? input_bits + *fraction_bits : fir.sum_bits;
    for (const auto& step : fir.product_steps) value_bits -= fraction_bits ? step.shift : 0;
    fir.output_steps = read_output_steps(table, value_bits, fraction_bits ? input_bits : fir.sum_bits);
    if (fir.output_steps[0].shift < -64)
        table["output_bits"].fail("this pads the sum with over 64 zeros; use fewer bits");
    fir.output = format_after(table, fir.input, rate, sums, fir.output_steps);
    read_schedule(table, surroundings.token_frames, fir);
    return std::make_shared<FirStage>(std::move(fir), std::move(guesses));
}

/// New coefficients bring their own scale, and whole ones their own width. Only minimax has a ripple.
Words outdated_by(const Setting& setting) {
    if (setting.key == "method" && Field(setting).word() != "minimax") return {"ripple_db"};
    if (setting.key != "coefficients") return {};
    const bool are_integers =
        setting.is_list() && std::all_of(setting.children.begin(), setting.children.end(), [](const Setting& entry) {
            return std::holds_alternative<std::int64_t>(entry.value);
        });
    return are_integers ? Words{"coefficient_bits"} : Words{"fraction_bits"};
}

}  // namespace

const Kind& fir_kind() {
    static const Kind kind{
        "fir",
        "coefficients = [1]",
        with_output_keys({"coefficients", "taps", "method", "ripple_db", "coefficient_bits", "fraction_bits",
                          "stopband", "decimation", "interpolation", "offset", "structure", "product_steps", "tree",
                          "multipliers"}),
        {{{"coefficients", "fraction_bits", "product_steps"}, {"taps", "method", "ripple_db", "stopband"}},
         {{"tree"},
          {"coefficients", "coefficient_bits", "fraction_bits", "taps", "method", "ripple_db", "stopband", "structure",
           "product_steps"}},
         {{"multipliers"}, {"latency", "initiation_interval"}}},
        read_fir,
        read_rate,
        outdated_by};
    return kind;
}

FirStage::FirStage(FirDesign fir, std::vector<Warning> guesses) : design(std::move(fir)), guesses_(std::move(guesses)) {
    kind = fir_kind().name;
    input = design.input;
    output = design.output;
    timing = design.timing;
    rate = rate_of(design);
}

std::vector<Change> FirStage::fixed_keys() const {
    std::vector<Change> keys = timing_keys(timing);
    if (design.tree.empty())
        keys.push_back({"coefficients", fmt::format("[{}]", fmt::join(design.coefficients, ", "))});
    keys.push_back({"output_steps", steps_text(design.output_steps)});
    return keys;
}

}  // namespace qddc
