#pragma once

#include <qddc/modules.h>

#include "stage/block.h"
#include "timing/pipeline.h"

namespace qddc {

/// The cycle rule on a module's output FIFO. A subclass adds the side that takes tokens in.
class PipelineModule::Core {
public:
    Core(PipelineModule& module, const BlockTiming& timing, const SampleFormat& output, int lanes)
        : pipeline(timing),
          format(output),
          out_(module.out),
          token_samples_(lanes == 0 ? SIZE_MAX / 2 : static_cast<std::size_t>(lanes) * output.streams) {}
    virtual ~Core() = default;

    /// Clocks the pipeline, and returns whether it stalled.
    virtual bool clock() = 0;

    /// Whether the latest result has tokens that have not entered the pipeline yet.
    bool has_more() const { return sent_ < results.size(); }

    void next(Token& part) {
        const std::size_t end = std::min(results.size(), sent_ + token_samples_);
        part.clear(static_cast<std::size_t>(format.streams));
        part.trigger_cycle = trigger_cycle_;
        if (!trigger_samples.empty()) {
            const auto frames = [&](std::size_t samples) { return trigger_samples.data() + samples / format.streams; };
            part.trigger_samples.assign(frames(sent_), frames(end));
        }
        while (sent_ < end) part.push_back(results[sent_++]);
    }

    /// Starts to send `results`, and returns whether there are any.
    bool send(std::uint64_t trigger_cycle, Token& first) {
        trigger_cycle_ = trigger_cycle;
        sent_ = 0;
        if (!results.empty()) next(first);
        return !results.empty();
    }

    bool is_full() const { return out_.num_free() == 0; }
    void lose(const Token& result) { dropped += result.size(); }
    void write(const Token& result) {
        out_.nb_write(result);
        valid = true;
        data = result.at(result.size() - 1, 0);
    }

    Pipeline<Token> pipeline;
    SampleFormat format;
    Samples results;                             ///< Of the latest token that was taken.
    std::vector<std::uint64_t> trigger_samples;  ///< Of each frame of them, if the design turns any knob.
    Overflows overflows;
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
    std::size_t token_samples_;
    std::size_t sent_ = 0;
    std::uint64_t trigger_cycle_ = 0;
};

}  // namespace qddc
