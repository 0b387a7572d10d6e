// The input is a design file, among whose lines may be some of "--set KEY=VALUE".

#include <qddc/source.h>

#include <array>
#include <nlohmann/json.hpp>

#include "design/bounds.h"
#include "dsp/datapath.h"
#include "figures/design_figures.h"
#include "fuzzing.h"

void qddc::test::fuzz(std::string_view input) {
    std::string text(input);
    const auto overrides = take_overrides(text);
    const Design design = load_design(scratch_file("design.toml", text), overrides);
    design_json(design);
    design_warnings(design);

    constexpr std::size_t samples = 100;
    std::array<std::int64_t, 2 * samples> codes{};
    std::array<std::int64_t, 2 * samples> outputs{};
    const std::size_t count = open_stimulus(design)->read(codes.data(), samples);
    insist(first_bad_code(design.adc, codes.data(), codes.size()) == codes.size(), "the stimulus fits the ADC");
    Datapath(design).process(codes.data(), count, outputs.data());

    try {
        insist(parse_design(design.toml).toml == design.toml, "a written design reads back the same");
    } catch (const Error& error) {
        insist(false, (std::string("a written design can be read: ") + error.what()).c_str());
    }
}
