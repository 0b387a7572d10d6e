// The input is a design file, among whose lines may be some of "--set KEY=VALUE".

#include <qddc/source.h>

#include <array>
#include <nlohmann/json.hpp>

#include "blocks/adc/codes.h"
#include "design/warnings.h"
#include "dsp/datapath.h"
#include "figures/design_figures.h"
#include "fuzzing.h"

void qddc::test::fuzz(std::string_view input) {
    std::string text(input);
    const auto overrides = take_overrides(text);
    const Design design = load_design(scratch_file("design.toml", text), overrides);
    design_json(design);
    design_warnings(design);

    Datapath datapath(design);
    const std::size_t samples = highest_ratio(design.stages) * design.output.streams > 1000 ? 0 : 100;
    std::vector<std::int64_t> codes(samples * design.adc.output.values());
    const std::size_t count = open_stimulus(design)->read(codes.data(), samples);
    const std::size_t values = count * design.adc.output.values();
    insist(first_bad_code(design.adc, codes.data(), values) == values, "the stimulus fits the ADC");
    std::vector<std::int64_t> outputs(datapath.outputs_for(count) * design.output.values());
    datapath.process(codes.data(), count, outputs.data());

    try {
        insist(parse_design(design.toml).toml == design.toml, "a written design reads back the same");
    } catch (const Error& error) {
        insist(false, (std::string("a written design can be read: ") + error.what()).c_str());
    }
}
