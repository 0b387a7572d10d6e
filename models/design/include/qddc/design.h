#pragma once

#include <qddc/adc_design.h>
#include <qddc/analog_design.h>
#include <qddc/block_design.h>
#include <qddc/error.h>
#include <qddc/named_blocks.h>
#include <qddc/sample.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace qddc {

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
struct Design : NamedBlocks {
    AdcDesign adc;
    ClockDesign clock;
    SinkDesign sink;
    StimulusDesign stimulus;
    AnalysisDesign analysis;
    SampleFormat output;  ///< The last block's.
    std::string name;     ///< The file that it came from, for messages.
    /// A design file that gives this design, overrides included. It names no other file, and has no unused block.
    std::string toml;

    std::vector<std::shared_ptr<const Stage>> stages;  ///< The ADC, and then the chain. See blocks_of().
    std::vector<std::string> unused_blocks;            ///< Tables that the chain leaves out.
    std::vector<std::string> files;                    ///< Those that its keys named.
};

/// The blocks after the ADC, in order.
std::vector<BlockDesign> blocks_of(const Design& design);

/// Reads a design file. Each override is "key=value", as after --set. Throws Error.
Design load_design(const std::string& path, const std::vector<std::string>& overrides = {});

/// Reads a design from text, which messages call `name`. A file that it names is looked for beside `name`.
/// Throws Error.
Design parse_design(const std::string& toml, const std::vector<std::string>& overrides = {},
                    const std::string& name = "design");

/// The same design with some keys overridden. Throws Error.
Design changed_design(const Design& design, const std::vector<std::string>& overrides);

}  // namespace qddc
