#include <fmt/core.h>

#include <cmath>
#include <numeric>
#include <utility>

#include "design/read.h"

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

}  // namespace

ClockDesign read_clock(const Field& table, double sample_rate_hz) {
    table.allow({"frequency", "lanes"});
    ClockDesign clock;
    clock.lanes = table["lanes"].small_integer(1, 64, 1);
    clock.samples = static_cast<std::uint64_t>(clock.lanes);
    const double least_hz = sample_rate_hz / clock.lanes;
    const Field frequency = table["frequency"];
    clock.frequency_hz = frequency.quantity(Unit::hertz, 0, sample_rate_hz * max_cycles_per_sample, least_hz);
    if (std::abs(clock.frequency_hz / least_hz - 1) < 1e-13) return clock;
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

    // Multiples of the interval fall on the multiples of this step within the pause's period, each equally often.
    const std::uint64_t step = std::gcd(sink.interval, sink.pause_every);
    const std::uint64_t places = sink.pause_every / step;
    const std::uint64_t paused = (sink.pause_cycles + step - 1) / step;
    if (paused >= places) {
        table["pause"].fail(
            "the sink would never be ready outside its pause; shorten the pause, or change the interval");
    }
    const double duty =
        sink.ready_probability * static_cast<double>(places - paused) / static_cast<double>(places * sink.interval);
    if (duty * max_sink_wait_cycles < 1) {
        table[sink.ready_probability < 1 ? "ready_probability" : "pause"].fail(
            fmt::format("the sink would never be ready, or less than once in {} cycles; let it read more often",
                        max_sink_wait_cycles));
    }
    return sink;
}

}  // namespace qddc
