#include "designer/specification.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "blocks/adc/adc.h"
#include "design/overrides.h"
#include "design/read.h"
#include "design/response.h"
#include "designer/plan.h"
#include "text/text_file.h"

namespace qddc {
namespace {

constexpr std::int64_t max_ratio = std::int64_t{1} << 24;
constexpr int max_output_bits = 48;
constexpr std::size_t max_users_blocks = 16;

/// The one of `decimation`, `interpolation` and `output_rate` that the table has.
void read_ratio(const Field& target, double input_hz, Specification& specification) {
    const Field rate = target["output_rate"];
    const int given = (rate ? 1 : 0) + (target["decimation"] ? 1 : 0) + (target["interpolation"] ? 1 : 0);
    if (given == 0) target["decimation"].fail("missing; give decimation, interpolation or output_rate");
    if (given > 1) target.fail("give only one of decimation, interpolation and output_rate");
    Demands& demands = specification.demands;
    if (rate) {
        const double output_hz = rate.quantity(Unit::hertz, input_hz / max_ratio, input_hz * max_ratio);
        const bool rises = specification.interpolates = output_hz > input_hz;
        const double ratio = rises ? output_hz / input_hz : input_hz / output_hz;
        demands.ratio = std::llround(ratio);
        // A rate such as 270.833 kHz can only be written to so many digits.
        if (std::abs(ratio / std::round(ratio) - 1) > 5e-6) {
            const auto rate_for = [&](double whole) { return format_hz(rises ? input_hz * whole : input_hz / whole); };
            rate.fail(fmt::format("its ratio to adc.sample_rate is {:.7g}, which is not whole; use {} or {}", ratio,
                                  rate_for(std::floor(ratio)), rate_for(std::ceil(ratio))));
        }
    } else {
        specification.interpolates = static_cast<bool>(target["interpolation"]);
        demands.ratio = target[specification.interpolates ? "interpolation" : "decimation"].integer(1, max_ratio);
    }
    demands.high_hz = input_hz * static_cast<double>(specification.interpolates ? demands.ratio : 1);
}

void read_target(const Field& target, double input_hz, Specification& specification) {
    if (!target) target.fail("missing; add a [target] table with decimation, ripple_db and output_bits");
    target.allow(
        {"decimation", "interpolation", "output_rate", "ripple_db", "output_bits", "max_cic_stages", "snr_loss_db"});
    read_ratio(target, input_hz, specification);
    specification.demands.ripple_db = target["ripple_db"].number(0, 20);
    specification.demands.max_cic_stages = target["max_cic_stages"].small_integer(0, max_target_cic_stages, 6);
    specification.output_bits = target["output_bits"].small_integer(2, max_output_bits);
    specification.snr_loss_db = target["snr_loss_db"].number(0, 60, 0.5);
}

/// A requirement on a figure that the filters are fitted to becomes part of the fit.
void read_wishes(const Field& file, Specification& specification) {
    Study& study = specification.study;
    Demands& demands = specification.demands;
    read_aims(file, study);
    specification.has_wishes =
        !study.goals.empty() && (study.metrics[study.goals[0].metric] != default_goals[0] || study.goals[0].maximize);
    for (const auto [metric, min, max] : study.requirements) {
        const std::string& path = study.metrics[metric];
        if (path == "passband_ripple_db" || path == "droop_db") {
            demands.ripple_db = std::clamp(max, 0.0, demands.ripple_db);
        } else if (path == "mask_margin_db") {
            for (MaskEntry& entry : demands.mask) entry.rejection_db += std::max(min, 0.0);
        } else if ((path == "alias_rejection_db" || path == "image_rejection_db") && min > 0) {
            const double first_hz = demands.low_hz() - demands.edge_hz;
            const MaskEntry first{first_hz, demands.rejection_db(first_hz)};
            auto entry =
                std::find_if(demands.mask.begin(), demands.mask.end(), [&](auto e) { return e.from_hz >= first_hz; });
            if (entry == demands.mask.end() || entry->from_hz > first_hz) entry = demands.mask.insert(entry, first);
            for (; entry != demands.mask.end(); ++entry) entry->rejection_db = std::max(entry->rejection_db, min);
        }
        specification.has_wishes |= !is_fitted_figure(path) && !(path == default_goals[0] && min <= 0);
    }
    for (const char* path : default_goals) study.goals.push_back({study.place_of(path), false});
}

/// Takes the filters out of the file, and notes the other blocks.
void sort_blocks(Setting& top, Specification& specification) {
    std::vector<std::string> unused;
    const Field file(top);
    for (const BlockTable& block : chain_tables(file, unused)) {
        const std::string& name = block.table.setting().key;
        const bool is_filter = block.kind.rate != nullptr;
        auto& filters = specification.replaced_filters;
        if (specification.interpolates ? is_filter && !specification.blocks.empty() : !is_filter && !filters.empty()) {
            file["chain"].fail(fmt::format("the designed filters go {} all other blocks; remove {}, or move it",
                                           specification.interpolates ? "before" : "after", name));
        }
        if (!is_filter && is_filter_name(name)) block.table.fail("a designed filter may get this name; use another");
        (is_filter ? filters : specification.blocks).push_back(name);
    }
    if (specification.blocks.size() > max_users_blocks)
        file["chain"].fail(fmt::format("leaves no room for the filters; give at most {} blocks", max_users_blocks));
    for (const auto& names : {unused, specification.replaced_filters}) {
        for (const std::string& name : names) top.erase(name);
    }
}

/// Reads the user's tables in a design whose filters are boxcars, so that their faults show with their lines.
void make_trial(Setting top, Specification& specification) {
    const Setting original = top;
    std::vector<std::string> filters;
    for (std::int64_t rest = specification.demands.ratio; rest > 1 || filters.empty();) {
        std::int64_t ratio = std::min(rest, max_cic_ratio);
        while (rest % ratio != 0) --ratio;
        if (ratio == 1 && rest > 1) {
            Field(original)["target"].fail(
                fmt::format("the ratio has the prime factor {}, and no filter changes the rate by more than {}; choose "
                            "another ratio",
                            rest, max_cic_ratio));
        }
        rest /= ratio;
        filters.push_back(fmt::format("cic{}", filters.size() + 1));
        top.add(filters.back(), Setting()
                                    .add("kind", "cic")
                                    .add("stages", 1)
                                    .add(specification.interpolates ? "interpolation" : "decimation", ratio));
    }
    std::vector<std::string> chain = specification.blocks;
    chain.insert(specification.interpolates ? chain.begin() : chain.end(), filters.begin(), filters.end());
    top.erase("chain");
    top.erase("analysis");
    specification.trial = read_design(top.add("chain", chain));
    specification.blocks_gain = std::pow(10, ChainResponse(specification.trial).gain_db() / 20) /
                                static_cast<double>(specification.interpolates ? 1 : specification.demands.ratio);

    Setting& tables = specification.tables = parse_toml(specification.trial.toml, specification.name);
    for (const std::string& name : filters) tables.erase(name);
    for (const char* name : {"format_version", "chain", "target"}) tables.erase(name);
    for (const char* name : {"analysis", "target"}) {
        if (const Setting* table = original.find(name)) tables.children.push_back(*table);
    }
}

/// The keys for the rate stand in for each other.
void remove_overridden_rates(Setting& top) {
    Setting* target = top.find("target");
    const Words rates = {"decimation", "interpolation", "output_rate"};
    const auto is_override = [&](std::string_view key) {
        return target->find(key) != nullptr && target->find(key)->place == override_place;
    };
    if (target == nullptr || std::none_of(rates.begin(), rates.end(), is_override)) return;
    for (const auto key : rates) {
        if (!is_override(key)) target->erase(key);
    }
}

}  // namespace

bool is_fitted_figure(const std::string& metric) {
    const Words fitted = {"passband_ripple_db", "droop_db", "mask_margin_db", "alias_rejection_db",
                          "image_rejection_db"};
    return std::count(fitted.begin(), fitted.end(), metric) > 0;
}

double Demands::rejection_db(double hz) const {
    double rejection = 0;
    for (const MaskEntry& entry : mask) rejection = entry.from_hz <= hz ? entry.rejection_db : rejection;
    return rejection;
}

Specification load_specification(const std::string& path, const std::vector<std::string>& overrides) {
    Setting top = parse_toml(read_text_file(path), path);
    apply_overrides(top, overrides);
    remove_overridden_rates(top);
    const Field file(top);
    if (file["sweep"]) file["sweep"].fail("qddc design makes its own search; remove this table, or use qddc explore");
    Words tables = design_tables(top);
    tables.insert(tables.end(), {"require", "goal"});
    file.allow(tables);

    Specification specification;
    specification.name = specification.study.name = path;
    read_target(file["target"], read_adc(file["adc"]).output.rate_hz, specification);
    Demands& demands = specification.demands;
    const AnalysisDesign analysis =
        read_analysis(file["analysis"], file["analysis"]["bandwidth"] ? demands.high_hz : demands.low_hz());
    demands.edge_hz = analysis.bandwidth_hz / 2;
    demands.mask = analysis.mask;

    Setting design = top;
    for (const char* table : {"require", "goal"}) design.erase(table);
    sort_blocks(design, specification);
    make_trial(design, specification);
    specification.study.base = design;
    read_wishes(file, specification);
    if (demands.mask.empty()) {
        file["analysis"]["mask"].fail(
            fmt::format(R"(missing; say what the filters must reject, as in [{{from = "{}", rejection_db = 80}}])",
                        format_hz(std::max(demands.low_hz() - demands.edge_hz, 1.25 * demands.edge_hz))));
    }
    return specification;
}

}  // namespace qddc
