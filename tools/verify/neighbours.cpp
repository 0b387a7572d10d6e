#include "verify/neighbours.h"

#include <fmt/format.h>

#include <algorithm>

#include "design/names.h"
#include "design/value_text.h"
#include "text/setting.h"

namespace qddc {
namespace {

/// An output step, and what the design file calls its keys.
struct NamedStep {
    std::string prefix;  ///< "cic." for the shorthand, or "cic.output_steps[1]."
    bool is_listed;
    OutputStep step;
};

std::vector<NamedStep> named_steps(const Design& design) {
    const Setting file = parse_toml(design.toml, design.name);
    std::vector<NamedStep> named;
    const auto add = [&](const std::string& block, const std::vector<OutputStep>& steps) {
        const bool is_listed = file.find(block)->find("output_steps") != nullptr;
        for (std::size_t k = 0; k < steps.size(); ++k) {
            named.push_back(
                {is_listed ? fmt::format("{}.output_steps[{}].", block, k) : block + '.', is_listed, steps[k]});
        }
    };
    if (design.mixer && design.mixer->oscillator) add("mixer", {design.mixer->oscillator->output_step});
    if (design.cic) add("cic", design.cic->output_steps);
    if (design.fir) add("fir", design.fir->output_steps);
    return named;
}

class Changes {
public:
    void others(const std::string& key, const std::vector<std::string_view>& names, std::string_view present = {}) {
        for (const auto name : names) {
            if (name != present) list.push_back({key, std::string(name)});
        }
    }

    /// The nearest first.
    void around(const std::string& key, std::int64_t present, int reach) {
        for (int distance = 1; distance <= reach; ++distance) {
            list.push_back({key, std::to_string(present - distance)});
            list.push_back({key, std::to_string(present + distance)});
        }
    }

    void pruning_moved(const CicDesign& cic, int distance) {
        for (std::size_t stage = 0; stage < cic.pruning.size(); ++stage) {
            for (const int by : {-distance, distance}) {
                std::vector<int> pruning = cic.pruning;
                pruning[stage] += by;
                if (pruning[0] >= 0 && std::is_sorted(pruning.begin(), pruning.end())) {
                    list.push_back({"cic.pruning", pruning_text(pruning)});
                }
            }
        }
    }

    std::vector<Change> list;
};

void add_mixer_changes(const MixerDesign& mixer, Changes& changes) {
    if (const auto& oscillator = mixer.oscillator) {
        changes.list.push_back({"mixer.shift", fmt::format("{}", -mixer.shift_hz)});
        changes.around("mixer.start_phase", static_cast<std::int64_t>(mixer.start_phase), 8);
        changes.around("mixer.phase_bits", oscillator->phase_bits, 2);
        changes.around("mixer.table_bits", oscillator->table_bits, 2);
        changes.around("mixer.amplitude_bits", oscillator->amplitude_bits, 2);
        return;
    }
    for (std::size_t phase = 0; phase < mixer.sequence.size(); ++phase) {
        if (phase != mixer.start_phase) changes.list.push_back({"mixer.start_phase", std::to_string(phase)});
    }
}

}  // namespace

std::vector<Change> subtle_changes(const Design& design) {
    Changes changes;
    if (design.mixer && !design.mixer->oscillator) {
        changes.others("mixer.negation", negation_names, name_of(design.mixer->negation));
    }
    if (const auto& cic = design.cic) {
        changes.around("cic.offset", cic->offset, 1);
        changes.pruning_moved(*cic, 1);
        if (cic->pruning.back() > 0)
            changes.others("cic.pruning_rounding", rounding_names, name_of(cic->pruning_rounding));
    }
    for (const auto& [prefix, is_listed, step] : named_steps(design)) {
        if (step.shift > 0) changes.others(prefix + "rounding", rounding_names, name_of(step.rounding));
        changes.others(prefix + "overflow", overflow_names, name_of(step.overflow));
    }
    return changes.list;
}

std::vector<Change> gross_changes(const Design& design) {
    Changes changes;
    changes.others("adc.coding", coding_names, name_of(design.adc.coding));
    changes.others("mixer.shift", {"-fs/4", "+fs/4", "fs/2", "none"});
    if (design.mixer) add_mixer_changes(*design.mixer, changes);
    if (const auto& cic = design.cic) {
        changes.around("cic.offset", cic->offset, 32);
        changes.around("cic.stages", cic->stages, 3);
        changes.around("cic.decimation", cic->decimation, 1);
        changes.around("cic.differential_delay", cic->differential_delay, 3);
        changes.around("cic.accumulator_bits", cic->accumulator_bits, 16);
        changes.others("cic.pruning", {"none", "hogenauer"});
        changes.pruning_moved(*cic, 2);
        changes.others("cic.gain_correction", {"true", "false"});
    }
    if (design.fir) changes.around("fir.decimation", design.fir->decimation, 1);
    for (const auto& [prefix, is_listed, step] : named_steps(design)) {
        changes.around(prefix + (is_listed ? "bits" : "output_bits"), step.bits, 16);
        if (!is_listed) continue;
        changes.around(prefix + "shift", step.shift, 8);
        changes.around(prefix + "multiply", step.multiply,
                       step.multiply == INT64_MAX || step.multiply == -INT64_MAX ? 0 : 1);
        changes.list.push_back({prefix + "multiply", std::to_string(-step.multiply)});
        changes.list.push_back({prefix + "signed", step.is_signed ? "false" : "true"});
    }
    return changes.list;
}

std::optional<Design> neighbour(const Design& design, const Change& change) {
    try {
        return changed_design(design, {change.text()});
    } catch (const Error&) {
        return std::nullopt;
    }
}

std::vector<Change> reproducing_changes(const Design& design, const std::vector<Change>& changes, const RtlRun& run) {
    std::vector<Change> found;
    for (const auto& change : changes) {
        if (std::count(found.begin(), found.end(), change) != 0) continue;
        const auto changed = neighbour(design, change);
        if (changed && reproduces(*changed, run)) found.push_back(change);
    }
    return found;
}

std::optional<Design> with_accumulator(const Design& design, int bits) {
    if (bits < 2 || bits <= design.cic->pruning.back()) return std::nullopt;
    Design narrowed = design;
    narrowed.cic->accumulator_bits = bits;
    return narrowed;
}

}  // namespace qddc
