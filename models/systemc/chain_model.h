#pragma once

#include <qddc/chain.h>

#include "systemc/chain_clock.h"

namespace qddc {

/// What is inside a Chain in one mode. Its calls are those of Chain.
class Chain::Model {
public:
    explicit Model(const Design& design) : clock(design.clock.frequency_hz) {}
    virtual ~Model() = default;
    virtual sc_core::sc_fifo<Token>& output() = 0;
    virtual bool finished() const = 0;
    virtual TimingReport timing() const = 0;
    virtual std::vector<Overflows> overflows() const = 0;
    virtual void trace(sc_core::sc_trace_file* /*file*/) const {}

    ChainClock clock;
};

// Call these while the Chain is being constructed, so that their modules become its children.

/// A name that none of them has yet. A block may have any name, even that of a FIFO.
std::string free_name(std::string name);

std::unique_ptr<Chain::Model> make_cycle_model(const Design& design, Source& source, TokenHandler handler);
std::unique_ptr<Chain::Model> make_block_model(const Design& design, Source& source, TokenHandler handler);

}  // namespace qddc
