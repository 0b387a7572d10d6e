#include <fmt/core.h>

#include <algorithm>

#include "design/bounds.h"
#include "design/compensator.h"
#include "design/fir_schedule.h"
#include "design/read.h"

namespace qddc {
namespace {

int signed_width(const SampleFormat& format) {
    return format.bits + (format.is_signed ? 0 : 1);
}

std::vector<std::int64_t> read_coefficients(const Field& field) {
    std::vector<std::int64_t> coefficients;
    for (const auto& entry : field.list(1, 4096)) coefficients.push_back(entry.integer(INT32_MIN, INT32_MAX));
    if (std::all_of(coefficients.begin(), coefficients.end(), [](auto c) { return c == 0; })) {
        field.fail("all zeros would make every output 0; give a coefficient a value");
    }
    return coefficients;
}

Compensator read_compensator(const Field& table, const Design& design, int decimation) {
    if (!table["taps"]) table["taps"].fail("missing; give fir.taps for a designed filter, or fir.coefficients");
    const double rate_hz = design.output.rate_hz;
    const double edge_hz = design.analysis.bandwidth_hz / 2;
    CompensatorGoal goal;
    goal.taps = table["taps"].small_integer(1, 512);
    goal.coefficient_bits = table["coefficient_bits"].small_integer(2, 32, 16);
    goal.stopband_hz = table["stopband"].quantity(Unit::hertz, edge_hz, rate_hz / 2, rate_hz / decimation - edge_hz);
    auto compensator = design_compensator(design, goal);
    if (!compensator) {
        table["taps"].fail(
            fmt::format("no filter with {}-bit coefficients flattens this band; narrow "
                        "analysis.bandwidth, or raise fir.coefficient_bits",
                        goal.coefficient_bits));
    }
    return *compensator;
}

/// The products are registered, and then the sums.
void read_fir_timing(const Field& table, const Design& design, FirDesign& fir) {
    const int samples = fir_token_samples(design);
    const int products = fir_sums(fir) * samples;
    fir.multipliers = std::min(table["multipliers"].small_integer(1, 1 << 20, products), products);
    const int interval = fir_turns(fir, samples);
    fir.timing = read_block_timing(table, interval + 1, interval);
}

}  // namespace

int read_fir_decimation(const Field& table) {
    return table["decimation"].small_integer(1, 1024, 1);
}

FirDesign read_fir(const Field& table, const Design& design) {
    check_block_keys(table, {"coefficients", "taps", "coefficient_bits", "stopband", "decimation", "multipliers",
                             "output_bits", "rounding", "overflow", "output_steps"});
    FirDesign fir;
    fir.input = design.output;
    fir.decimation = read_fir_decimation(table);
    if (table["coefficients"]) {
        fir.coefficients = read_coefficients(table["coefficients"]);
        fir.sum_bits = fir_sum_bits(fir);
        fir.output_steps = read_output_steps(table, fir.sum_bits, fir.sum_bits);
    } else {
        const Compensator compensator = read_compensator(table, design, fir.decimation);
        fir.coefficients = compensator.coefficients;
        fir.sum_bits = fir_sum_bits(fir);
        const int input_bits = signed_width(fir.input);
        fir.output_steps = read_output_steps(table, input_bits + compensator.fraction_bits, input_bits);
    }
    fir.output = format_after(fir.input, fir.decimation, fir.output_steps.back());
    read_fir_timing(table, design, fir);
    return fir;
}

}  // namespace qddc
