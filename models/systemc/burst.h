#pragma once

#include <qddc/source.h>

#include <ostream>
#include <variant>
#include <vector>

#include "dsp/datapath.h"
#include "timing/engine.h"

// The block model without its SystemC: a Sampler, and then Sections, pass bursts along while an Engine runs ahead of
// them and says which samples are lost.

namespace qddc {

/// Many samples, interleaved if complex. They stay their producer's, and are valid until it is called again.
struct Burst {
    std::variant<const std::int64_t*, const std::int16_t*> values;
    std::size_t samples = 0;
    bool is_last = false;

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

    /// The results that have left the stage and were not lost. Clears the list of losses.
    Burst release(Departures& departures);

private:
    std::vector<Value> values_;
    std::size_t channels_;
    std::size_t start_ = 0;  ///< The first held sample's place in values_.
    std::size_t held_ = 0;
    std::uint64_t departed_ = 0;
};

/// The ADC: reads the source, drives the engine, and gives the codes that enter the first FIFO.
class Sampler {
public:
    /// `source` and `engine` must outlive it.
    Sampler(const Design& design, Source& source, Engine& engine);

    /// Reads up to `samples` more, and runs the engine as far as they reach; at the source's end, until it has drained.
    /// Through an interpolator that can be too many outputs for one burst, so it stops short and goes on next time.
    Burst next(std::size_t samples);

private:
    void run_engine();

    AdcDesign adc_;
    std::size_t stages_;
    std::uint64_t most_outputs_;   ///< Of all stages together, for one burst.
    std::uint64_t stride_cycles_;  ///< After so many it counts them again; 0 if nothing interpolates.
    bool source_ended_ = false;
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
    void compute_as_needed(const Burst& in);

    Datapath datapath_;
    bool interpolates_;
    std::size_t input_values_;
    std::vector<std::int64_t> waiting_;  ///< Inputs of an interpolator whose outputs the engine has not reached yet.
    std::uint64_t computed_ = 0;
    Gate<std::int64_t> gate_;
    Departures* departures_;  ///< Null if it only decodes: the Sampler has dealt with the ADC's losses.
    std::string name_;
};

/// All the sections that follow a Sampler.
std::vector<Section> make_sections(const Design& design, Engine& engine, const std::vector<Meter>& meters = {});

}  // namespace qddc
