#include "stage/kind.h"

#include <fmt/core.h>

#include <algorithm>

#include "stage/names.h"

namespace qddc {
namespace {

constexpr int max_cycles = 65536;
constexpr std::int64_t max_offset = std::int64_t{1} << 20;

const RivalKeys output_rivals = {{"output_steps"}, {"output_bits", "rounding", "overflow"}};

bool is_off(const Setting& setting) {
    const auto* flag = std::get_if<bool>(&setting.value);
    return flag != nullptr && !*flag;
}

}  // namespace

Words rivals_of(const Kind& kind, const Setting& setting) {
    Words rivals;
    const auto add = [&](const Words& side, const Words& opposite) {
        if (std::count(side.begin(), side.end(), setting.key) > 0 && !is_off(setting))
            rivals.insert(rivals.end(), opposite.begin(), opposite.end());
    };
    std::vector<RivalKeys> pairs = {output_rivals};
    pairs.insert(pairs.end(), kind.rivals.begin(), kind.rivals.end());
    for (const auto& [some, others] : pairs) {
        add(some, others);
        add(others, some);
    }
    return rivals;
}

void check_keys(const Kind& kind, const Field& table) {
    Words keys = kind.keys;
    keys.insert(keys.end(), {"kind", "latency", "initiation_interval", "fifo_depth", "when_full"});
    const Setting& block = table.allow(keys).setting();
    for (const auto& setting : block.children) {
        for (const auto rival : rivals_of(kind, setting)) {
            if (table[rival] && !is_off(table[rival].setting())) {
                table[rival].fail(
                    fmt::format("contradicts {}.{} ({}); remove one of them", block.key, setting.key, setting.place));
            }
        }
    }
}

BlockTiming read_timing(const Field& table, int latency_cycles, int streams, int interval) {
    BlockTiming timing;
    timing.initiation_interval = table["initiation_interval"].small_integer(1, max_cycles, interval);
    const int turns = ceil_ratio(streams, ceil_ratio(streams, timing.initiation_interval));
    timing.latency_cycles = table["latency"].small_integer(0, max_cycles, latency_cycles + turns - 1);
    timing.fifo_depth = table["fifo_depth"].small_integer(1, 65536, timing.fifo_depth);
    timing.when_full = table["when_full"].choice(when_full_names, WhenFull::stall);
    return timing;
}

std::vector<Change> timing_keys(const BlockTiming& timing) {
    return {{"latency", std::to_string(timing.latency_cycles)},
            {"initiation_interval", std::to_string(timing.initiation_interval)}};
}

std::int64_t read_offset(const Field& table, std::uint64_t decimation) {
    return table["offset"].integer(-max_offset, max_offset, static_cast<std::int64_t>(decimation) - 1);
}

}  // namespace qddc
