// The input is a byte that chooses the key which names the file, and what scratch_sample_file() takes.

#include <qddc/design.h>

#include <array>

#include "fuzzing.h"

void qddc::test::fuzz(std::string_view input) {
    constexpr std::array keys = {"fir.coefficients", "fir.coefficient_bits = 18\nfir.coefficients", "mixer.table",
                                 "mixer.phase_step = 5\nmixer.table"};
    if (input.empty()) return;
    const std::string key = keys[static_cast<unsigned char>(input[0]) % keys.size()];
    input.remove_prefix(1);
    const Design design =
        parse_design("adc = {sample_rate = 1e6, bits = 12}\n" + key + " = '" + scratch_sample_file(input) + "'");
    insist(design.toml.find('/') == std::string::npos, "a written design names no file");
    try {
        insist(parse_design(design.toml).toml == design.toml, "a written design reads back the same");
    } catch (const Error& error) {
        insist(false, (std::string("a written design can be read: ") + error.what()).c_str());
    }
}
