#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "stage/mask.h"
#include "stage/stage.h"
#include "text/field.h"

namespace qddc {

struct OscillatorSpur;

/// What the reader of a block's table may know of the design around it.
class Surroundings {
public:
    SampleFormat input;
    bool follows_unsigned_adc = false;  ///< If so, the input is never negative although its format is signed.
    int token_frames = 1;               ///< The most in a token that reaches the block.
    double bandwidth_hz = 0;
    Mask mask;
    double highest_rate_hz = 0;  ///< Of the chain so far.
    bool is_last_of_kind = true;

    /// What the blocks before it can give.
    virtual SignalRange bound() const = 0;

    /// The amplitude that they give, in LSBs, for a full-scale tone at the band's centre.
    virtual double amplitude() const = 0;

    /// Their gain at this distance from the centre, relative to the centre: the mean of both sides.
    virtual double response(double offset_hz) const = 0;

    /// The path of the file that a key names.
    virtual std::string file_named(const Field& field) = 0;

    /// Says what the design, when it is written out, has as `key` of this block in place of what was read. An empty
    /// value removes the key.
    virtual void store(const std::string& key, const std::string& toml_value) = 0;

protected:
    ~Surroundings() = default;
};

/// Two sets of keys that say the same thing in different ways.
struct RivalKeys {
    Words some;
    Words others;
};

/// A kind of block: its keys, and how its table becomes a Stage.
struct Kind {
    std::string_view name;
    std::string_view example;  ///< Keys that make a block of this kind with all the figures that it can have.
    Words keys;                ///< Beside `kind` and the timing keys.
    std::vector<RivalKeys> rivals;

    /// Gives the stage its output, rate and timing. The caller fills in the rest of what all stages have.
    std::shared_ptr<Stage> (*read)(const Field& table, Surroundings& surroundings);

    /// For a kind that changes the rate: its `up` and `down`, which must be known before any block is read.
    Rate (*rate)(const Field& table) = nullptr;

    /// For a kind in which it depends on a key's value: the other keys that --set removes with this one.
    Words (*outdated_by)(const Setting& setting) = nullptr;

    /// For a kind that RTL may have where its design has none: the keys that would add it.
    std::vector<Change> forgotten{};

    /// For a kind that mixes: the unwanted lines of one of its stages, the strongest first.
    std::vector<OscillatorSpur> (*spurs)(const Stage& stage) = nullptr;
};

/// The keys of a table of this kind that cannot stand beside `setting`.
Words rivals_of(const Kind& kind, const Setting& setting);

/// Insists that a table has only its kind's keys, and no two that contradict each other.
void check_keys(const Kind& kind, const Field& table);

/// The timing keys. The default latency grows by the turns that `streams` streams take on their datapaths.
BlockTiming read_timing(const Field& table, int latency_cycles, int streams = 1, int interval = 1);

/// `latency` and `initiation_interval` as they are.
std::vector<Change> timing_keys(const BlockTiming& timing);

/// The key `offset` of a filter that decimates by `decimation`.
std::int64_t read_offset(const Field& table, std::uint64_t decimation);

/// The rate of a filter whose first output is its result at position `offset`.
inline Rate filter_rate(int interpolation, int decimation, std::int64_t offset) {
    return {static_cast<std::uint64_t>(interpolation), static_cast<std::uint64_t>(decimation),
            static_cast<std::uint64_t>(std::max<std::int64_t>(offset, 0))};
}

}  // namespace qddc
