#include "designer/chain_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "blocks/cic/cic.h"
#include "blocks/cordic/cordic.h"
#include "blocks/fir/fir.h"
#include "design/bounds.h"
#include "design/chain.h"
#include "design/response.h"
#include "designer/word_lengths.h"
#include "figures/design_figures.h"
#include "stage/step_keys.h"

namespace qddc {
namespace {

constexpr std::size_t line_length = 100;
/// At the band's centre: -0.5 dB, and 0 dB with room for a half-band's ripple.
constexpr double least_gain = 0.9441;
constexpr double most_gain = 1.001;

/// A block that the designer adds. `trim` has no filter.
struct AddedBlock {
    std::string name;
    const PlannedFilter* filter = nullptr;
    std::vector<int> pruning{};
    OutputStep step{};
    int multipliers = 0;
    std::string comment{};
};

std::string wrapped_list(const std::vector<double>& values) {
    const std::string whole = fmt::format("{:.0f}", fmt::join(values, ", "));
    if (whole.size() < line_length - 20) return '[' + whole + ']';
    std::string text = "[\n";
    for (std::size_t start = 0; start < whole.size();) {
        const std::size_t end =
            whole.size() - start < line_length ? whole.size() : whole.rfind(' ', start + line_length - 4);
        text += "    " + whole.substr(start, end - start) + '\n';
        start = end + 1;
    }
    return text + ']';
}

std::string table_text(const AddedBlock& block, bool interpolates) {
    const PlannedFilter* filter = block.filter;
    const std::string kind = filter == nullptr ? "scale" : filter->is_cic() ? "cic" : "fir";
    std::string text = fmt::format("\n{}[{}]\n", block.comment, block.name);
    if (block.name != kind) text += fmt::format("kind = \"{}\"\n", kind);
    if (filter != nullptr && filter->ratio > 1)
        text += fmt::format("{} = {}\n", interpolates ? "interpolation" : "decimation", filter->ratio);
    if (kind == "cic") {
        text += fmt::format("stages = {}\n", filter->stages);
        if (filter->delay > 1) text += fmt::format("differential_delay = {}\n", filter->delay);
        text += "accumulator_bits = \"minimal\"\n";
        if (!block.pruning.empty()) text += fmt::format("pruning = {}\n", pruning_text(block.pruning));
    } else if (kind == "fir") {
        text += fmt::format("structure = \"folded\"\ncoefficients = {}\n", wrapped_list(filter->taps));
        if (block.multipliers > 0) text += fmt::format("multipliers = {}\n", block.multipliers);
    }
    return text + fmt::format("output_steps = {}\n", steps_text({block.step}));
}

/// Writes the file, reads it, and settles more of it from what qddc then knows, until nothing is open.
class ChainWriter {
public:
    ChainWriter(const Specification& specification, const Plan& plan, const WordLengths& lengths)
        : specification_(specification), tables_(specification.tables) {
        const auto names = filter_names(plan, specification.interpolates);
        for (std::size_t k = 0; k < plan.size(); ++k)
            added_.push_back({names[k], &plan[k], lengths.pruning[k], {1, lengths.shifts[k], Rounding::half_even}});
        if (specification.interpolates) std::reverse(added_.begin(), added_.end());
        if (specification.interpolates && !specification.blocks.empty())
            added_.push_back({"trim", nullptr, {}, {1, 0, Rounding::half_even}});
        added_.back().step.bits = specification.output_bits;
        for (std::size_t k = 0; k < specification.blocks.size(); ++k)
            widen(specification.blocks[k], lengths.extra_bits[k]);
    }

    std::string text() const {
        std::vector<std::string> chain = specification_.blocks;
        std::string blocks;
        for (const std::string& name : chain) blocks += users_table(name);
        std::string before;
        std::size_t place = 0;
        for (const AddedBlock& block : added_) {
            const bool goes_first = specification_.interpolates && block.filter != nullptr;
            chain.insert(goes_first ? chain.begin() + static_cast<std::ptrdiff_t>(place++) : chain.end(), block.name);
            (goes_first ? before : blocks) += table_text(block, specification_.interpolates);
        }
        std::string text = fmt::format("format_version = 2\nchain = {}\n", to_toml_value(setting_of(chain)));
        for (const Setting& list : tables_.children) text += list.is_table() ? "" : users_table(list.key);
        text += users_table("adc") + before + blocks;
        for (const Setting& table : tables_.children) {
            if (table.is_table() && table.key != "adc" && std::count(chain.begin(), chain.end(), table.key) == 0)
                text += users_table(table.key);
        }
        return text;
    }

    Design design() const { return parse_design(text(), {}, specification_.name); }

    /// Each block before the last gets the bits that hold all that it can give, so that it never saturates.
    void fit_widths() {
        const Design draft = design();
        const auto bounds = chain_bounds(draft.stages);
        for (auto block = added_.begin(); block + 1 != added_.end(); ++block)
            block->step.bits = bounds[stage_number(draft, block->name, "")].output.overall().bits();
    }

    /// Where no FIR could take up the odd part of the gain, a small factor does.
    void set_gain(const Design& draft) {
        OutputStep& step = added_.back().step;
        const double gain = std::pow(10, ChainResponse(draft).gain_db() / 20);
        if (!std::isnormal(gain)) throw Error("the chain passes nothing at the band's centre");
        int shift = -std::ilogb(most_gain / gain);
        while (std::floor(std::ldexp(most_gain / gain, shift)) * std::ldexp(gain, -shift) < least_gain) ++shift;
        step.multiply = static_cast<std::int64_t>(std::ldexp(most_gain / gain, shift));
        step.shift += shift;
    }

    void share_multipliers(const Design& draft) {
        for (AddedBlock& block : added_) {
            const auto* fir = dynamic_cast<const FirStage*>(find_stage(draft, block.name));
            if (fir == nullptr) continue;
            // An interpolator's outputs come in bursts, which hold up the next block for part of the time.
            const double cycles = draft.clock.frequency_hz / fir->input.rate_hz / (specification_.interpolates ? 2 : 1);
            const int enough =
                static_cast<int>(std::ceil(fir->design.multipliers / std::max(std::floor(cycles + 1e-9), 1.0)));
            if (enough < fir->design.multipliers) block.multipliers = enough;
        }
    }

    void add_comments(const Design& draft) {
        for (AddedBlock& block : added_) {
            const Stage& stage = *find_stage(draft, block.name);
            block.comment = fmt::format("# {}: gives {} at {}.\n",
                                        block.filter != nullptr ? block.filter->text(specification_.interpolates)
                                                                : "The output's gain and width",
                                        signal_text(stage.output), format_hz(stage.output.rate_hz));
            if (const auto* fir = dynamic_cast<const FirStage*>(&stage)) {
                block.comment +=
                    fmt::format("# Coefficients of {} bits. Those that need a multiplier, counting a pair once: {}.\n",
                                coefficient_bits(fir->design), true_products(fir->design));
            } else if (const auto* cic = dynamic_cast<const CicStage*>(&stage)) {
                block.comment += fmt::format(
                    "# No input can wrap its {} bits{}.\n", cic->design.accumulator_bits,
                    block.pruning.empty() ? ""
                                          : fmt::format(", which pruning narrows to {}", result_bits(cic->design)));
            }
        }
    }

private:
    std::string users_table(const std::string& name) const {
        Setting alone;
        alone.children = {*tables_.find(name)};
        std::string text = to_toml(alone);
        for (const Setting& list : alone.children[0].children) {
            const std::string line = to_toml_value(list);
            if (!list.is_list() || line.size() < line_length || !list.children[0].is_table()) continue;
            std::string lines = "[\n";
            for (const Setting& entry : list.children) lines += "    " + to_toml_value(entry) + ",\n";
            if (const std::size_t at = text.find(line); at != std::string::npos)
                text.replace(at, line.size(), lines + ']');
        }
        return text;
    }

    void widen(const std::string& name, int bits) {
        if (bits == 0) return;
        const Stage& stage = *find_stage(specification_.trial, name);
        Setting& table = *tables_.find(name);
        extra_bits_ += bits;
        table.add("output_bits", stage.output.bits + extra_bits_);
        const auto* cordic = dynamic_cast<const CordicStage*>(&stage);
        if (cordic != nullptr && table.find("guard_bits") == nullptr && table.find("accumulator_bits") == nullptr)
            table.add("guard_bits", cordic->design.guard_bits + bits);
    }

    const Specification& specification_;
    Setting tables_;
    std::vector<AddedBlock> added_;
    int extra_bits_ = 0;
};

}  // namespace

ChainFile chain_file(const Specification& specification, const Plan& plan, bool shares) {
    const WordLengths lengths = word_lengths(specification, plan);
    ChainWriter writer(specification, plan, lengths);
    writer.fit_widths();
    const Design draft = writer.design();
    writer.set_gain(draft);
    if (shares) writer.share_multipliers(draft);
    writer.add_comments(draft);
    return {writer.text(), writer.design(), lengths.snr_loss_db};
}

}  // namespace qddc
