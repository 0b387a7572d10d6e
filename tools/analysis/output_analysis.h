#pragma once

#include <qddc/design.h>

#include "analysis/evm.h"
#include "analysis/tone_measurement.h"

namespace qddc {

/// Keeps the part of a design's output that is measured: up to `analysis.samples` samples after the filters' start-up.
class OutputRecorder {
public:
    explicit OutputRecorder(const Design& design, int stream = 0);

    /// `count` frames.
    void add(const Iq* samples, std::size_t count);
    bool full() const { return record_.samples.size() == wanted_; }

    const Record& record() const { return record_; }

    /// The outputs before those of record(), which depend on inputs from before the first: how many, and the first.
    std::size_t start_up_outputs() const { return skipped_; }
    const Record& start_up() const { return start_up_; }

private:
    SampleFormat format_;
    std::size_t stream_;
    std::size_t start_up_outputs_;
    std::size_t skipped_ = 0;
    std::size_t wanted_;
    Record start_up_;
    Record record_;
};

struct OutputAnalysis {
    std::optional<ToneMeasurement> tone;
    std::optional<Evm> evm;
    std::vector<Warning> warnings;
};

/// Measures a run's output. `own_stimulus` is false where the input came from a file.
OutputAnalysis analyse_output(const Design& design, const OutputRecorder& output, bool own_stimulus,
                              bool anything_dropped);

}  // namespace qddc
