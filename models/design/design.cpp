#include <fmt/core.h>
#include <qddc/design.h>

#include "blocks/adc/adc.h"
#include "design/changes.h"
#include "design/overrides.h"
#include "design/read.h"
#include "design/release_1.h"
#include "text/text_file.h"

namespace qddc {
namespace {

/// With the oldest version that can say it, so that as many releases as possible read it.
std::string versioned_toml(Setting top) {
    top.erase("format_version");
    return fmt::format("format_version = {}\n{}", is_first_format(top) ? 1 : design_format_version, to_toml(top));
}

}  // namespace

Design read_design(const Setting& top) {
    const Field file(top);
    if (file["format_version"].small_integer(1, 1000000, 1) > design_format_version) {
        file["format_version"].fail("this design was written by a newer qddc; upgrade to read it");
    }
    Design design;
    design.name = top.place;
    const auto tables = chain_tables(file, design.unused_blocks);
    Setting stored = top;
    for (const auto& name : design.unused_blocks) stored.erase(name);

    design.adc = read_adc(file["adc"]);
    design.stages = {std::make_shared<AdcStage>(design.adc, read_lanes(file["clock"]))};
    design.analysis = read_analysis(file["analysis"], lowest_rate_hz(tables, design.adc.output.rate_hz));
    for (const auto& block : tables) read_block(block, design, *stored.find(block.table.setting().key));
    design.output = design.stages.back()->output;
    read_changes(file["changes"], design);
    name_blocks(design);
    design.clock = read_clock(file["clock"], design);
    design.sink = read_sink(file["sink"]);
    design.stimulus = read_stimulus(file["stimulus"], design);
    design.toml = versioned_toml(std::move(stored));
    return design;
}

Design parse_design(const std::string& toml, const std::vector<std::string>& overrides, const std::string& name) {
    Setting top = parse_toml(toml, name);
    apply_overrides(top, overrides);
    return read_design(top);
}

Design load_design(const std::string& path, const std::vector<std::string>& overrides) {
    return parse_design(read_text_file(path), overrides, path);
}

Design changed_design(const Design& design, const std::vector<std::string>& overrides) {
    return parse_design(design.toml, overrides, design.name);
}

}  // namespace qddc
