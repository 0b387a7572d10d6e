#pragma once

#include <qddc/design.h>
#include <qddc/source.h>
#include <qddc/token.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <systemc>

// The blocks of the cycle model, for use in any SystemC design. Each acts on the rising edge of its clock, and calls
// the first edge that it sees cycle 0. Join them with sc_fifo<Token> of the design's `timing.fifo_depth`.

namespace qddc {

/// A pipeline that feeds a FIFO.
class PipelineModule : public sc_core::sc_module {
public:
    sc_core::sc_in<bool> clock{"clock"};
    sc_core::sc_fifo_out<Token> out{"out"};

    ~PipelineModule() override;

    std::uint64_t stall_cycles() const;
    /// Samples lost because `out` was full.
    std::uint64_t dropped() const;
    Overflows overflows() const;

    /// Whether it has no result on its way out.
    bool idle() const;

    /// Adds its data, valid and stall lines, and an oscillator's phase, to a waveform file.
    void trace(sc_core::sc_trace_file* file) const override;

    /// The implementation; not for users.
    class Core;

protected:
    explicit PipelineModule(const sc_core::sc_module_name& name);
    void start(std::unique_ptr<Core> core);

private:
    void on_edge();

    std::unique_ptr<Core> core_;
};

/// Takes one token of `clock.lanes` samples at the design's sample rate. It cannot wait, so it drops what does not fit.
class AdcModule : public PipelineModule {
public:
    /// `source` must outlive the module.
    AdcModule(const sc_core::sc_module_name& name, const Design& design, Source& source);

    std::uint64_t samples_taken() const { return samples_taken_; }
    /// Whether the source has ended and its last sample has left.
    bool finished() const { return source_ended_ && idle(); }

private:
    class Sampling;

    std::uint64_t samples_taken_ = 0;
    bool source_ended_ = false;
};

/// Any one block after the ADC: a pipeline between two FIFOs.
class BlockModule : public PipelineModule {
public:
    sc_core::sc_fifo_in<Token> in{"in"};

    /// The design's block of the name `block`. Throws Error if it has none.
    BlockModule(const sc_core::sc_module_name& name, const Design& design, const std::string& block);

protected:
    using PipelineModule::PipelineModule;

    /// A result leaves in tokens of `lanes` frames, or in one if that is 0. `count` says whether to count overflows,
    /// and `may_wrap` whether to look for wraps among them.
    void start(const Stage& stage, int lanes, bool count = true, bool may_wrap = true);
    using PipelineModule::start;
};

using TokenHandler = std::function<void(const Token&)>;

/// Reads a token in each cycle that the design's [sink] table allows, and hands it on.
class SinkModule : public sc_core::sc_module {
public:
    sc_core::sc_in<bool> clock{"clock"};
    sc_core::sc_fifo_in<Token> in{"in"};

    SinkModule(const sc_core::sc_module_name& name, const Design& design, TokenHandler handler);
    ~SinkModule() override;

private:
    struct State;
    void on_edge();

    std::unique_ptr<State> state_;
};

}  // namespace qddc

#include <qddc/named_modules.h>
