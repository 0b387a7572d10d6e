// The input is a line whose first byte chooses the design, a line each for --clock, --reset, --input and --actual, and
// then a waveform.

#include <fmt/core.h>

#include "fuzzing.h"
#include "verify/replay.h"
#include "verify/waves/wave_run.h"

void qddc::test::fuzz(std::string_view input) {
    static const std::vector<Design> designs = [] {
        std::vector<Design> all;
        for (const char* adc : {"bits = 4", "bits = 4, complex = true", "bits = 1, coding = 'bipolar'",
                                "bits = 32, coding = 'unsigned'", "bits = 4, streams = 2"}) {
            for (const char* rest : {"", "clock.lanes = 2", "scale.output_steps = [{shift = -31, bits = 64}]"})
                all.push_back(parse_design(fmt::format("adc = {{sample_rate = 1e6, {}}}\n{}", adc, rest)));
        }
        return all;
    }();
    if (input.empty()) return;
    const Design& design = designs[static_cast<unsigned char>(input[0]) % designs.size()];
    input.remove_prefix(1);
    take_until('\n', input);
    WaveNames names;
    for (std::string* name : {&names.clock, &names.reset, &names.input, &names.actual}) *name = take_until('\n', input);
    names.path = scratch_file("waves.vcd", input);

    RtlRun run;
    const WaveFindings findings = read_waves(design, names, run);
    insist(replay(design, run.codes, [](std::uint64_t, const Values&) { return true; }),
           "the codes that were read fit the ADC");
    insist(run.actual.empty() || !findings.time_of(run.actual.size() - 1).empty(), "each output has its time");
    insist(!findings.latency_cycles || findings.latency_cycles->least <= findings.latency_cycles->greatest,
           "the least latency is no more than the greatest");
}
