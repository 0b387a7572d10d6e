#pragma once

#include <qddc/design.h>

#include <memory>

#include "signal/analog/frame.h"
#include "signal/files/sample_reader.h"

namespace qddc {

/// The voltage at an ADC's input.
class Waveform {
public:
    virtual ~Waveform() = default;

    /// Adds the voltage at the instants of frame `index`, sample n being taken `delay[n]` sample periods late, and
    /// returns how many of those samples exist. Frames are asked for in order. Throws Error.
    virtual std::size_t add_frame(Voltages& voltages, std::uint64_t index, const Frame& delay) = 0;
};

/// One for each of the ADC's streams. They are asked for each frame in turn.
using Waveforms = std::vector<std::unique_ptr<Waveform>>;

/// The sum of all that the design's [stimulus] lists.
Waveforms stimulus_waveforms(const Design& design);

/// A file's samples as voltages. It knows them only at the ideal instants, so a delay acts through their slope.
Waveforms recorded_waveforms(const Design& design, SampleReader& file);

}  // namespace qddc
