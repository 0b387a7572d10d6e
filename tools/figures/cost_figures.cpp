#include "figures/cost_figures.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "design/cost.h"
#include "design/release_1.h"
#include "figures/design_figures.h"

namespace qddc {
namespace {

Json figures_json(const Cost& cost) {
    return {{"flip_flops", cost.flip_flops},
            {"adder_bits", cost.adder_bits},
            {"multipliers", cost.multipliers},
            {"memory_bits", cost.memory_bits},
            {"adders_in_series", cost.adders_in_series},
            {"luts", cost.luts},
            {"block_rams", cost.block_rams},
            {"xilinx7",
             {{"luts", cost.xilinx7.luts},
              {"flip_flops", cost.xilinx7.flip_flops},
              {"dsp48", cost.xilinx7.dsp48},
              {"bram18", cost.xilinx7.bram18}}}};
}

template <class... Cells>
std::string table_row(const std::string& label, const Cells&... cells) {
    return report_line(label, fmt::format("{:>10} {:>11} {:>12} {:>12} {:>17} {:>14}", cells...));
}

std::string figures_row(const std::string& label, const Cost& cost) {
    return table_row(label, cost.flip_flops, cost.adder_bits, cost.multipliers, cost.memory_bits, cost.adders_in_series,
                     cost.luts);
}

std::vector<std::string> unchecked_names(const std::vector<BlockCost>& blocks) {
    std::vector<std::string> names;
    for (const auto& block : blocks) {
        if (!block.is_checked) names.push_back(block.name);
    }
    return names;
}

}  // namespace

Json cost_json(const Design& design) {
    const auto blocks = block_costs(design);
    Json json = figures_json(total_cost(blocks));
    json["family"] = lut_family;
    json["unchecked"] = unchecked_names(blocks);
    for (const auto& block : blocks) json["blocks"][block.name] = figures_json(block.cost);
    for (const auto name : first_chain) json["blocks"].emplace(std::string(name), nullptr);
    return json;
}

std::string cost_text(const Design& design) {
    const auto blocks = block_costs(design);
    std::string text = table_row("cost", "flip-flops", "adder bits", "multipliers", "memory bits", "adders in series",
                                 fmt::format("{} LUTs", lut_family));
    for (const auto& block : blocks) text += figures_row("  " + block.name, block.cost);
    const Cost total = total_cost(blocks);
    text += figures_row("  in all", total);
    const auto [luts, flip_flops, dsp48, bram18] = total.xilinx7;
    text += report_line("  Xilinx 7",
                        fmt::format("{} LUTs, {} flip-flops, {} DSP48, {} BRAM18", luts, flip_flops, dsp48, bram18));
    const auto unchecked = unchecked_names(blocks);
    if (unchecked.empty()) return text;
    return text + report_line("", fmt::format("not checked by synthesis: {}", fmt::join(unchecked, ", ")));
}

}  // namespace qddc
