#pragma once

#include <qddc/modules.h>

#include "timing/pipeline.h"

namespace qddc {

/// The cycle rule on a module's output FIFO. A subclass adds the side that takes tokens in.
class PipelineModule::Core {
public:
    Core(PipelineModule& module, const BlockTiming& timing, const SampleFormat& output)
        : pipeline(timing), format(output), out_(module.out) {}
    virtual ~Core() = default;

    /// Clocks the pipeline, and returns whether it stalled.
    virtual bool clock() = 0;

    bool is_full() const { return out_.num_free() == 0; }
    void lose(const Token& result) { dropped += result.size(); }
    void write(const Token& result) {
        out_.nb_write(result);
        valid = true;
        data = result[result.size() - 1];
    }

    Pipeline<Token> pipeline;
    SampleFormat format;
    std::uint64_t stall_cycles = 0;
    std::uint64_t dropped = 0;

    // Lines for a waveform.
    bool valid = false;
    bool stalled = false;
    Iq data;
    const std::uint64_t* phase = nullptr;
    int phase_bits = 0;

private:
    sc_core::sc_fifo_out<Token>& out_;
};

}  // namespace qddc
