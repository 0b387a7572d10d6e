#include <fmt/core.h>
#include <qddc/design.h>

#include "design/names.h"
#include "design/overrides.h"
#include "design/read.h"
#include "text/text_file.h"

namespace qddc {
namespace {

AdcDesign read_adc(const Field& table) {
    Words keys = {"sample_rate", "bits", "complex", "coding", "latency", "fifo_depth"};
    for (const auto key : impairment_keys()) keys.push_back(key);
    table.allow(keys);

    AdcDesign adc;
    adc.output.rate_hz = table["sample_rate"].quantity(Unit::hertz, min_rate_hz, max_rate_hz);
    adc.bits = table["bits"].small_integer(1, 32);
    adc.coding = table["coding"].choice(coding_names, Coding::twos_complement);
    adc.output.complex = table["complex"].boolean(false);
    adc.output.bits = adc.bits + (adc.coding == Coding::unsigned_binary ? 1 : 0);
    adc.timing = read_block_timing(table, 0);
    adc.timing.when_full = WhenFull::drop;
    adc.impairments = read_impairments(table, adc);
    return adc;
}

std::string versioned_toml(Setting top) {
    top.erase("format_version");
    return fmt::format("format_version = {}\n{}", design_format_version, to_toml(top));
}

}  // namespace

Words design_tables() {
    return {"format_version", "adc", "mixer", "cic", "fir", "clock", "sink", "stimulus", "analysis"};
}

Design read_design(const Setting& top) {
    const Field file(top);
    if (file["format_version"].small_integer(1, 1000000, 1) > design_format_version) {
        file["format_version"].fail("this design was written by a newer qddc; upgrade to read it");
    }
    file.allow(design_tables());

    Design design;
    design.adc = read_adc(file["adc"]);
    design.clock = read_clock(file["clock"], design.adc.output.rate_hz);
    design.output = design.adc.output;
    if (file["mixer"]) {
        design.mixer = read_mixer(file["mixer"], design);
        design.output = design.mixer->output;
    }
    if (file["cic"]) {
        design.cic = read_cic(file["cic"], design);
        design.output = design.cic->output;
    }
    design.analysis = read_analysis(file["analysis"], design.output.rate_hz / read_fir_decimation(file["fir"]));
    if (file["fir"]) {
        design.fir = read_fir(file["fir"], design);
        design.output = design.fir->output;
    }
    design.sink = read_sink(file["sink"]);
    design.stimulus = read_stimulus(file["stimulus"], design);
    design.name = top.place;
    design.toml = versioned_toml(top);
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
