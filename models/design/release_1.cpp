#include "design/release_1.h"

#include <algorithm>
#include <map>

#include "blocks/adc/adc.h"
#include "blocks/cic/cic.h"
#include "blocks/fir/fir.h"
#include "blocks/mixer/mixer.h"
#include "design/chain.h"

namespace qddc {
namespace {

template <class KindOfStage, class BlockOfKind>
StagePointer named_stage(const BlockOfKind& design) {
    auto stage = std::make_shared<KindOfStage>(design);
    stage->name = stage->kind;
    return stage;
}

template <class KindOfStage, class BlockOfKind>
void name_block(const Design& design, const char* name, std::optional<BlockOfKind>& block) {
    const auto* stage = dynamic_cast<const KindOfStage*>(find_stage(design, name));
    block = stage != nullptr ? std::optional(stage->design) : std::nullopt;
}

/// A block that the chain lacks goes in at `place`, which then moves past it.
template <class BlockOfKind>
void follow(const char* name, const std::optional<BlockOfKind>& block, Stages& stages, std::size_t& place) {
    auto found = std::find_if(stages.begin(), stages.end(), [&](const auto& stage) { return stage->name == name; });
    if (found != stages.end() && !block) stages.erase(found);
    if (!block) return;
    if (found == stages.end()) {
        found = stages.insert(stages.begin() + static_cast<std::ptrdiff_t>(std::min(place, stages.size())),
                              stage_of(*block));
    } else if ((*found)->per_stream.empty()) {
        const auto stage = std::const_pointer_cast<Stage>(stage_of(*block));
        stage->turns = (*found)->turns;
        *found = stage;
    }
    place = static_cast<std::size_t>(found - stages.begin()) + 1;
}

const Words& first_keys(const std::string& table) {
    static const std::map<std::string, Words> keys = {
        {"", {"format_version", "adc", "mixer", "cic", "fir", "clock", "sink", "stimulus", "analysis"}},
        {"adc",
         {"sample_rate", "bits", "complex", "coding", "noise_dbfs", "jitter", "offset_lsb", "gain_error", "hd2_dbc",
          "hd3_dbc", "inl", "interleave", "latency", "fifo_depth"}},
        {"mixer",
         {"shift", "sequence", "start_phase", "negation", "phase_bits", "table_bits", "amplitude_bits", "output_bits",
          "rounding", "overflow", "latency", "initiation_interval", "fifo_depth", "when_full"}},
        {"cic",
         {"stages", "decimation", "differential_delay", "accumulator_bits", "pruning", "pruning_rounding", "offset",
          "output_bits", "rounding", "overflow", "output_steps", "gain_correction", "latency", "initiation_interval",
          "fifo_depth", "when_full"}},
        {"fir",
         {"coefficients", "taps", "coefficient_bits", "stopband", "decimation", "multipliers", "output_bits",
          "rounding", "overflow", "output_steps", "latency", "initiation_interval", "fifo_depth", "when_full"}},
        {"analysis", {"bandwidth", "samples"}},
        {"output_steps", {"multiply", "shift", "rounding", "bits", "overflow", "signed"}},
    };
    static const Words any;
    const auto found = keys.find(table);
    return found == keys.end() ? any : found->second;
}

/// `table` is the key of `setting`, or that of the list which it is in.
bool has_first_keys(const Setting& setting, const std::string& table) {
    const Words& keys = first_keys(table);
    if (table == "output_steps" && setting.is_table() && setting.find("bits") == nullptr) return false;
    return std::all_of(setting.children.begin(), setting.children.end(), [&](const Setting& child) {
        if (setting.is_list()) return has_first_keys(child, table);
        const bool is_known =
            keys.empty() ? child.key != "stream" : std::count(keys.begin(), keys.end(), child.key) > 0;
        return is_known && has_first_keys(child, child.key);
    });
}

}  // namespace

StagePointer stage_of(const MixerDesign& design) {
    return named_stage<MixerStage>(design);
}

StagePointer stage_of(const CicDesign& design) {
    return named_stage<CicStage>(design);
}

StagePointer stage_of(const FirDesign& design) {
    return named_stage<FirStage>(design);
}

void name_blocks(Design& design) {
    name_block<MixerStage>(design, "mixer", design.mixer);
    name_block<CicStage>(design, "cic", design.cic);
    name_block<FirStage>(design, "fir", design.fir);
}

Design following_named_blocks(Design design) {
    Stages& stages = design.stages;
    stages.resize(std::max<std::size_t>(stages.size(), 1));
    stages[0] = std::make_shared<AdcStage>(design.adc, design.clock.lanes);
    std::size_t place = 1;
    follow("mixer", design.mixer, stages, place);
    follow("cic", design.cic, stages, place);
    follow("fir", design.fir, stages, place);
    return design;
}

bool is_first_format(const Setting& top) {
    const Field file(top);
    const Field shift = file["mixer"]["shift"];
    const std::string text = shift ? shift_text(shift.setting()) : "";
    const Words named_shifts = {"-fs/4", "+fs/4", "fs/2", "+fs/2", "-fs/2"};
    const bool is_fraction =
        text.find("fs") != std::string::npos && std::count(named_shifts.begin(), named_shifts.end(), text) == 0;
    return has_first_keys(top, "") && !shift.is_list() && !is_fraction && file["adc"]["coding"].word() != "bipolar";
}

}  // namespace qddc
