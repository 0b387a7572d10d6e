#pragma once

#include <qddc/source.h>

#include <map>
#include <ostream>
#include <variant>
#include <vector>

#include "dsp/datapath.h"
#include "timing/engine.h"

// The block model without its SystemC: a Sampler, and then Sections, pass bursts along while an Engine runs ahead of
// them and says which samples are lost.

namespace qddc {

/// A turn on its way down the chain to its block, beside the samples. Those that are lost move it forward.
struct Cue {
    std::uint64_t position = 0;  ///< The first sample that it applies to, counted where the cue is.
    Turn turn;
};

/// Many samples, interleaved if complex. They stay their producer's, and are valid until it is called again.
struct Burst {
    std::variant<const std::int64_t*, const std::int16_t*> values;
    std::size_t samples = 0;
    bool is_last = false;
    std::vector<Cue> cues{};  ///< In order. None comes later than the sample that it applies to.

    friend std::ostream& operator<<(std::ostream& out, const Burst& burst) {
        return out << burst.samples << " samples";
    }
};

/// Holds a stage's results until the engine knows their fate, and lets through those that are not lost.
template <class Value>
class Gate {
public:
    explicit Gate(const SampleFormat& format) : channels_(static_cast<std::size_t>(format.values())) {}

    /// Where to write up to `samples` more results. This ends the life of the last burst.
    Value* room(std::size_t samples);
    void add(std::size_t samples) { held_ += samples; }

    /// Passes a turn on with result number `position`, which must not have been released.
    void cue(std::uint64_t position, const Turn& turn) { cues_.emplace(position, turn); }

    /// The results that have been added, have left the stage and were not lost. Takes them off the list of losses.
    Burst release(Departures& departures);

private:
    std::vector<Value> values_;
    std::size_t channels_;
    std::size_t start_ = 0;  ///< The first held sample's place in values_.
    std::size_t held_ = 0;
    std::uint64_t departed_ = 0;
    std::uint64_t kept_ = 0;
    std::multimap<std::uint64_t, Turn> cues_;
};

/// The ADC: reads the source, drives the engine, and gives the codes that enter the first FIFO.
class Sampler {
public:
    /// `source` and `engine` must outlive it.
    /// If the source starts at a later sample of the ADC's than 0, the design's earlier changes apply from there.
    Sampler(const Design& design, Source& source, Engine& engine, std::uint64_t first_sample = 0);

    /// Reads up to `samples` more, and runs the engine as far as they reach; at the source's end, until it has drained.
    /// Through an interpolator that can be too many outputs for one burst, so it stops short and goes on next time.
    Burst next(std::size_t samples);

    // The two halves of next(), for a caller that lets the engine run ahead of the source.

    /// Whether the engine needs more samples, or the news that there are none, before it can go on.
    bool engine_waits() const { return engine_.horizon() - engine_.cycle() < word_cycles; }
    void run_engine();
    /// Reads up to `samples` more without telling the engine, and returns how many.
    std::size_t read(std::size_t samples);
    Burst release();

    std::uint64_t samples_read() const { return samples_read_; }

    /// Adds to the design's changes. Its sample must not have been read.
    void schedule(const Turn& turn);

private:
    AdcDesign adc_;
    std::size_t stages_;
    std::uint64_t most_outputs_;   ///< Of all stages together, for one burst.
    std::uint64_t stride_cycles_;  ///< After so many it counts them again; 0 if nothing interpolates.
    bool source_ended_ = false;
    std::uint64_t samples_read_ = 0;
    Source& source_;
    Engine& engine_;
    std::variant<Gate<std::int64_t>, Gate<std::int16_t>> gate_;
};

/// Consecutive blocks of which only the last can drop and only the first interpolate, so that one kernel may do the
/// work of several.
class Section {
public:
    /// Stages `first` up to but not including `last`. `engine` must outlive it.
    Section(const Design& design, std::size_t first, std::size_t last, Engine& engine,
            const std::vector<Meter>& meters);

    /// The samples that enter the FIFO after its last block, as far as the engine has run. They are 64-bit values.
    Burst process(const Burst& in);

    /// Its blocks' names, joined by "_".
    const std::string& name() const { return name_; }

private:
    void follow(const Cue& cue);
    void compute_as_needed(const Burst& in);

    Datapath datapath_;
    std::size_t last_stage_;
    Triggers triggers_;
    bool interpolates_;
    std::size_t input_values_;
    std::vector<std::int64_t> waiting_;  ///< Inputs of an interpolator whose outputs the engine has not reached yet.
    std::uint64_t computed_ = 0;
    Gate<std::int64_t> gate_;
    Engine& engine_;
    std::string name_;
};

/// All the sections that follow a Sampler.
std::vector<Section> make_sections(const Design& design, Engine& engine, const std::vector<Meter>& meters = {});

}  // namespace qddc
