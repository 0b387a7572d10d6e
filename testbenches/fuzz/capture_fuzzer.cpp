// The input is a byte that chooses the design, a line that is not used, and what scratch_sample_file() takes: so
// samples_fuzzer's inputs serve here too. The file is read as what came out of some RTL, and as what went in.

#include <fmt/core.h>

#include "fuzzing.h"
#include "verify/replay.h"

void qddc::test::fuzz(std::string_view input) {
    static const std::vector<Design> designs = [] {
        std::vector<Design> all;
        for (const char* rest : {"bits = 14", "bits = 32\ncoding = 'unsigned'", "bits = 1\ncoding = 'offset_binary'",
                                 "bits = 14\njitter = 1e-9\nhd3_dbc = -60\ninl = [0, 1, 0]"}) {
            for (const bool complex : {false, true}) {
                all.push_back(parse_design(
                    fmt::format("cic = {{stages = 2, decimation = 2}}\n[adc]\nsample_rate = 1e6\ncomplex = {}\n{}",
                                complex, rest)));
            }
        }
        return all;
    }();
    if (input.empty()) return;
    const auto byte = static_cast<unsigned char>(input[0]);
    const Design& design = designs[byte % designs.size()];
    input.remove_prefix(1);
    take_until('\n', input);
    const SampleFile file{scratch_sample_file(input), ""};
    // A few bytes of a .mif can stand for as much as its limit allows.
    if (input.find("..") != std::string_view::npos) return;

    RtlRun capture;
    try {
        read_actual((byte & 8) != 0 ? SampleFormat{} : design.output, file, capture);
    } catch (const Error&) {
        // Fractions are no output, but they are an input.
    }
    for (const Sample index : capture.unknown.read(0, SIZE_MAX))
        insist(static_cast<std::uint64_t>(index) < capture.actual.size(), "an unknown output exists");
    read_codes(design, file, capture);
    insist(replay(design, capture.codes, [](std::uint64_t, const Values&) { return true; }),
           "the codes that were read fit the ADC");
    reproduces(design, capture);
}
