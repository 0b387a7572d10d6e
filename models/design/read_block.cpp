#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "design/names.h"
#include "design/read.h"

namespace qddc {
namespace {

/// Two sets of keys that say the same thing in different ways.
struct Rivals {
    std::string_view block;  ///< Empty for every block.
    Words some;
    Words others;
};

const Words oscillator_keys = {"phase_bits", "table_bits", "amplitude_bits", "output_bits", "rounding", "overflow"};

const Rivals rivals[] = {
    {"", {"output_steps"}, {"output_bits", "rounding", "overflow", "gain_correction"}},
    {"mixer", {"sequence"}, {"shift"}},
    {"mixer", {"sequence", "negation"}, oscillator_keys},
    {"fir", {"coefficients"}, {"taps", "coefficient_bits", "stopband"}},
    {"fir", {"multipliers"}, {"latency", "initiation_interval"}},
};

bool has(const Words& words, std::string_view word) {
    return std::count(words.begin(), words.end(), word) != 0;
}

bool is_off(const Setting& setting) {
    const auto* flag = std::get_if<bool>(&setting.value);
    return flag != nullptr && !*flag;
}

OutputStep read_step(const Field& table, bool is_last) {
    table.allow({"multiply", "shift", "rounding", "bits", "overflow", "signed"});
    constexpr auto largest = std::numeric_limits<std::int64_t>::max();
    OutputStep step;
    step.multiply = table["multiply"].integer(-largest, largest, 1);
    if (step.multiply == 0) table["multiply"].fail("0 would make every output 0; use another factor");
    step.shift = table["shift"].small_integer(-64, 320, 0);
    step.rounding = table["rounding"].choice(rounding_names, Rounding::floor);
    step.overflow = table["overflow"].choice(overflow_names, Overflow::saturate);
    step.is_signed = table["signed"].boolean(true);
    step.bits = table["bits"].small_integer(1, !is_last ? 256 : step.is_signed ? 64 : 63);
    return step;
}

}  // namespace

Words keys_replaced_by(const std::string& block, const Setting& setting) {
    Words replaced;
    const auto add = [&](const Words& keys) { replaced.insert(replaced.end(), keys.begin(), keys.end()); };
    if (is_off(setting)) return replaced;
    for (const auto& pair : rivals) {
        if (!pair.block.empty() && pair.block != block) continue;
        if (has(pair.some, setting.key)) add(pair.others);
        if (has(pair.others, setting.key)) add(pair.some);
    }
    if (block == "mixer" && setting.key == "shift") add(is_named_shift(setting) ? oscillator_keys : Words{"negation"});
    return replaced;
}

void check_block_keys(const Field& table, Words keys) {
    keys.insert(keys.end(), {"latency", "initiation_interval", "fifo_depth", "when_full"});
    const Setting& block = table.allow(keys).setting();
    for (const auto& setting : block.children) {
        for (const auto rival : keys_replaced_by(block.key, setting)) {
            if (table[rival] && !is_off(table[rival].setting())) {
                table[rival].fail(
                    fmt::format("contradicts {}.{} ({}); remove one of them", block.key, setting.key, setting.place));
            }
        }
    }
}

BlockTiming read_block_timing(const Field& table, int default_latency_cycles, int default_interval) {
    BlockTiming timing;
    timing.latency_cycles = table["latency"].small_integer(0, 65536, default_latency_cycles);
    timing.initiation_interval = table["initiation_interval"].small_integer(1, 65536, default_interval);
    timing.fifo_depth = table["fifo_depth"].small_integer(1, 65536, timing.fifo_depth);
    timing.when_full = table["when_full"].choice(when_full_names, WhenFull::stall);
    return timing;
}

std::vector<OutputStep> read_output_steps(const Field& table, int value_bits, int default_output_bits,
                                          Rounding default_rounding) {
    if (table["output_steps"]) {
        const auto entries = table["output_steps"].list(1, 8);
        std::vector<OutputStep> steps;
        steps.reserve(entries.size());
        for (const auto& entry : entries) steps.push_back(read_step(entry, &entry == &entries.back()));
        return steps;
    }
    OutputStep step;
    step.bits = table["output_bits"].small_integer(1, 64, std::min(default_output_bits, 64));
    step.shift = value_bits - step.bits;
    step.rounding = table["rounding"].choice(rounding_names, default_rounding);
    step.overflow = table["overflow"].choice(overflow_names, Overflow::saturate);
    return {step};
}

SampleFormat format_after(const SampleFormat& input, int decimation, const OutputStep& last_step) {
    return {last_step.bits, last_step.is_signed, input.complex, input.rate_hz / decimation};
}

}  // namespace qddc
