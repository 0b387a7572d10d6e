#include <fmt/core.h>

#include <cmath>
#include <numeric>
#include <utility>

#include "design/chain.h"
#include "design/load.h"
#include "design/read.h"
#include "stage/big_integer.h"

namespace qddc {
namespace {

constexpr std::int64_t max_sink_wait_cycles = std::int64_t{1} << 24;
constexpr double max_cycles_per_sample = 1e6;

/// A rate as digits * 10^exponent, to the 15 digits that a double keeps of what was typed.
std::pair<std::uint64_t, int> decimal(double rate_hz) {
    const std::string text = fmt::format("{:.14e}", rate_hz);
    return {std::stoull(text.substr(0, 1) + text.substr(2, 14)), std::stoi(text.substr(17))};
}

/// Sets the clock's ratio to the sample rate, in lowest terms.
void set_ratio(const Field& frequency, double sample_rate_hz, ClockDesign& clock) {
    auto [cycles, cycles_exponent] = decimal(clock.frequency_hz);
    auto [samples, samples_exponent] = decimal(sample_rate_hz);
    while (true) {
        const std::uint64_t divisor = std::gcd(cycles, samples);
        cycles /= divisor;
        samples /= divisor;
        if (cycles_exponent == samples_exponent) break;
        const bool clock_is_larger = cycles_exponent > samples_exponent;
        std::uint64_t& scaled = clock_is_larger ? cycles : samples;
        if (scaled > std::uint64_t{1} << 53) {
            frequency.fail("its ratio to the sample rate has too many digits; write both with fewer");
        }
        scaled *= 10;
        --(clock_is_larger ? cycles_exponent : samples_exponent);
    }
    clock.cycles = cycles;
    clock.samples = samples;
}

/// The highest sample rate over the lanes or, where short tokens would overload that, the least multiple of the ADC's
/// token rate that keeps up.
ClockDesign default_clock(const Design& design) {
    const int lanes = design.stages[0]->lanes;
    BigInteger up = 1;
    BigInteger down = lanes;
    BigInteger cycles = up;
    BigInteger samples = down;
    for (const auto& stage : design.stages) {
        up *= stage->rate.up;
        down *= stage->rate.down;
        if (up * samples <= cycles * down) continue;
        cycles = up / gcd(up, down);
        samples = down / gcd(up, down);
    }
    const double needed =
        chain_triggers(design).interpolates() ? token_cycles_per_sample(design.stages) * (1 - 1e-12) : 0;
    if (bit_length(cycles) > 53 || needed > cycles.convert_to<double>() / samples.convert_to<double>()) {
        const auto multiple = static_cast<std::uint64_t>(std::ceil(needed * lanes));
        cycles = multiple / std::gcd(multiple, lanes);
        samples = lanes / std::gcd(multiple, lanes);
    }
    const double frequency_hz = design.adc.output.rate_hz * cycles.convert_to<double>() / samples.convert_to<double>();
    return {frequency_hz, lanes, cycles.convert_to<std::uint64_t>(), samples.convert_to<std::uint64_t>()};
}

}  // namespace

int read_lanes(const Field& clock_table) {
    return clock_table.allow({"frequency", "lanes"})["lanes"].small_integer(1, 64, 1);
}

ClockDesign read_clock(const Field& table, const Design& design) {
    ClockDesign clock = default_clock(design);
    const double sample_rate_hz = design.adc.output.rate_hz;
    const double usual_hz = clock.frequency_hz;
    const double least_hz = sample_rate_hz / clock.lanes;
    const double most_hz = sample_rate_hz * highest_ratio(design.stages) * max_cycles_per_sample;
    const Field frequency = table["frequency"];
    clock.frequency_hz = frequency.quantity(Unit::hertz, 0, most_hz, usual_hz);
    if (std::abs(clock.frequency_hz / usual_hz - 1) < 1e-13) return clock;
    if (std::abs(clock.frequency_hz / least_hz - 1) < 1e-13)
        return {clock.frequency_hz, clock.lanes, 1, static_cast<std::uint64_t>(clock.lanes)};
    if (clock.frequency_hz < least_hz) {
        frequency.fail(fmt::format("{} cannot keep up with {} in {} lane(s); use {} or more, or raise clock.lanes",
                                   format_hz(clock.frequency_hz), format_hz(sample_rate_hz), clock.lanes,
                                   format_hz(least_hz)));
    }
    set_ratio(frequency, sample_rate_hz, clock);
    return clock;
}

SinkDesign read_sink(const Field& table) {
    table.allow({"interval", "pause", "ready_probability"});
    SinkDesign sink;
    sink.interval = static_cast<std::uint64_t>(table["interval"].integer(1, max_sink_wait_cycles, 1));
    if (const Field pause = table["pause"]) {
        pause.allow({"every", "cycles"});
        sink.pause_every = static_cast<std::uint64_t>(pause["every"].integer(1, max_sink_wait_cycles));
        sink.pause_cycles = static_cast<std::uint64_t>(pause["cycles"].integer(0, max_sink_wait_cycles));
    }
    sink.ready_probability = table["ready_probability"].number(0, 1, 1.0);

    if (sink_duty({sink.interval, sink.pause_every, sink.pause_cycles}) == 0) {
        table["pause"].fail(
            "the sink would never be ready outside its pause; shorten the pause, or change the interval");
    }
    if (sink_duty(sink) * max_sink_wait_cycles < 1) {
        table[sink.ready_probability < 1 ? "ready_probability" : "pause"].fail(
            fmt::format("the sink would never be ready, or less than once in {} cycles; let it read more often",
                        max_sink_wait_cycles));
    }
    return sink;
}

}  // namespace qddc
