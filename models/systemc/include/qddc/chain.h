#pragma once

#include <qddc/modules.h>
#include <qddc/timing_report.h>

namespace qddc {

/// Both modes give the same samples and the same timing figures.
enum class Mode {
    block,  ///< Thousands of samples a token, temporally decoupled. The timing is that of the design's [sink].
    cycle,  ///< Clocked, with one clock's samples a token. The timing is that of whatever reads the output.
};

/// A design's blocks and the FIFOs between them. It runs from time 0 until the source ends and the FIFOs are empty,
/// and then leaves nothing scheduled, so sc_start() returns by itself.
class Chain : public sc_core::sc_module {
public:
    /// With a `handler`, the chain has the design's own sink, which hands it every token. Without one, bind your own
    /// sink to output(). `source` must outlive the chain.
    Chain(const sc_core::sc_module_name& name, const Design& design, Source& source, Mode mode = Mode::block,
          TokenHandler handler = {});
    ~Chain() override;

    /// The FIFO after the last block. In cycle mode, read it with nb_read() on the rising edge of clock().
    sc_core::sc_fifo<Token>& output();

    /// The chain's clock, which ticks in cycle mode only.
    sc_core::sc_signal_in_if<bool>& clock();

    /// Whether the source has ended and every output has been read.
    bool finished() const;

    /// The figures so far.
    TimingReport timing() const;

    /// The values that have not fitted so far, for each block from the ADC on.
    std::vector<Overflows> overflows() const;

    /// In cycle mode, adds the clock, each block's lines and each FIFO's level to a waveform file.
    void trace(sc_core::sc_trace_file* file) const override;

    /// The implementation; not for users.
    class Model;

private:
    std::unique_ptr<Model> model_;
};

/// Calls sc_start() and returns the chain's figures. What a source or handler throws arrives as an Error, as does a
/// simulation that ends before the chain has finished.
TimingReport run_to_end(Chain& chain);

}  // namespace qddc
