#pragma once

#include <qddc/analog_design.h>
#include <qddc/error.h>
#include <qddc/sample.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace qddc {

enum class Coding { twos_complement, offset_binary, unsigned_binary };
enum class Negation { widen, wrap, saturate, invert };
enum class Rounding { floor, zero, half_up, half_down, half_away, half_zero, half_even, half_odd };
enum class Overflow { saturate, wrap };
enum class WhenFull { stall, drop };

/// A block's pipeline, and the FIFO after it.
struct BlockTiming {
    int latency_cycles = 0;
    int initiation_interval = 1;
    int fifo_depth = 4;
    WhenFull when_full = WhenFull::stall;
};

/// fit(round(v * multiply / 2^shift)), where the fit wraps or saturates into `bits`.
struct OutputStep {
    std::int64_t multiply = 1;
    int shift = 0;
    Rounding rounding = Rounding::floor;
    int bits = 0;
    Overflow overflow = Overflow::saturate;
    bool is_signed = true;
};

struct AdcDesign {
    int bits = 0;
    Coding coding = Coding::twos_complement;
    Impairments impairments;
    BlockTiming timing;
    SampleFormat output;  ///< Has the sample rate, and whether the ADC is an I/Q pair.

    Sample min_code() const { return coding == Coding::twos_complement ? -mid_scale() : 0; }
    Sample max_code() const { return min_code() + 2 * mid_scale() - 1; }
    Sample mid_scale() const { return Sample{1} << (bits - 1); }
    /// The code for which 0 goes on to the next block.
    Sample zero_code() const { return coding == Coding::offset_binary ? mid_scale() : 0; }
};

/// c + js, by which the mixer multiplies one sample.
struct Factor {
    int c = 1;
    int s = 0;
};

/// The general mixer's phase accumulator, sine table and output rounding.
struct OscillatorDesign {
    int phase_bits = 0;
    int table_bits = 0;
    int amplitude_bits = 0;
    std::uint64_t phase_step = 0;
    OutputStep output_step;
};

struct MixerDesign {
    /// Sample n is multiplied by entry n + start_phase, cyclically. With an oscillator, this is its sine table.
    std::vector<Factor> sequence;
    std::uint64_t start_phase = 0;
    Negation negation = Negation::widen;
    std::optional<OscillatorDesign> oscillator;
    double shift_hz = 0;  ///< How far the spectrum really moves.
    BlockTiming timing;
    SampleFormat input;
    SampleFormat output;
};

struct CicDesign {
    int stages = 0;
    int decimation = 0;
    int differential_delay = 1;
    int accumulator_bits = 0;
    std::vector<int> pruning;  ///< Low bits lost in all, for each of the 2N stages: integrators, then combs.
    Rounding pruning_rounding = Rounding::floor;
    std::int64_t offset = 0;               ///< The newest input that can affect output 0.
    std::vector<OutputStep> output_steps;  ///< Never empty: `output_bits` and its kin become one step.
    BlockTiming timing;
    SampleFormat input;
    SampleFormat output;

    /// The width of stage `index`, counted from 0.
    int stage_bits(int index) const { return accumulator_bits - pruning.at(static_cast<std::size_t>(index)); }
};

struct FirDesign {
    std::vector<std::int64_t> coefficients;
    int decimation = 1;
    int sum_bits = 0;                      ///< The width of the exact sum.
    int multipliers = 0;                   ///< Shared over time, if they are fewer than one token's products.
    std::vector<OutputStep> output_steps;  ///< Never empty.
    BlockTiming timing;
    SampleFormat input;
    SampleFormat output;
};

struct ClockDesign {
    double frequency_hz = 0;
    int lanes = 1;  ///< Samples in one token from the ADC.
    /// The exact ratio of the clock to the sample rate: `cycles` cycles last as long as `samples` samples.
    std::uint64_t cycles = 1;
    std::uint64_t samples = 1;
};

/// The sink is ready in a cycle when its interval, its pause and chance all allow it.
struct SinkDesign {
    std::uint64_t interval = 1;
    std::uint64_t pause_every = 1;
    std::uint64_t pause_cycles = 0;
    double ready_probability = 1;
};

/// A validated design with all that follows from it. Make one with load_design() or parse_design(), and change one
/// with changed_design(): its fields depend on each other.
struct Design {
    AdcDesign adc;
    std::optional<MixerDesign> mixer;
    std::optional<CicDesign> cic;
    std::optional<FirDesign> fir;
    ClockDesign clock;
    SinkDesign sink;
    StimulusDesign stimulus;
    AnalysisDesign analysis;
    SampleFormat output;  ///< The last block's.
    std::string name;     ///< The file that it came from, for messages.
    std::string toml;     ///< A design file that gives this design, overrides included.
};

/// Reads a design file. Each override is "key=value", as after --set. Throws Error.
Design load_design(const std::string& path, const std::vector<std::string>& overrides = {});

/// Reads a design from text, which messages call `name`. Throws Error.
Design parse_design(const std::string& toml, const std::vector<std::string>& overrides = {},
                    const std::string& name = "design");

/// The same design with some keys overridden. Throws Error.
Design changed_design(const Design& design, const std::vector<std::string>& overrides);

}  // namespace qddc
