#pragma once

#include <qddc/source.h>

#include "command/command.h"
#include "signal/files/sample_writer.h"

namespace qddc {

/// The options that say where a simulation's samples come from and where they go.
struct StreamArguments {
    std::string input;
    InputOptions input_options;
    std::string output;
    std::string output_format;

    /// `before`, these options, and `after`.
    std::vector<Argument> among(std::vector<Argument> before, const std::vector<Argument>& after);

    /// The input file, or else the design's stimulus.
    std::unique_ptr<Source> open_source(const Design& design) const;

    /// For samples of `format` that `design` makes of `source`.
    std::unique_ptr<SampleWriter> open_writer(const Design& design, const Source& source,
                                              const SampleFormat& format) const;
};

}  // namespace qddc
