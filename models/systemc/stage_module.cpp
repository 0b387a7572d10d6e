#include <fmt/core.h>
#include <cmath>

#include "design/chain.h"
#include "design/overflow_counts.h"
#include "design/scalar_chain.h"
#include "systemc/pipeline_core.h"

namespace qddc {
namespace {

/// Hardware sees the token at the head of a FIFO before it reads it. sc_fifo keeps that for its subclasses.
struct FifoHead : sc_core::sc_fifo<Token> {
    static std::size_t samples(const sc_core::sc_interface* channel) {
        const auto* fifo = dynamic_cast<const sc_core::sc_fifo<Token>*>(channel);
        return fifo == nullptr ? 1 : (fifo->*&FifoHead::m_buf)[fifo->*&FifoHead::m_ri].size();
    }
};

/// The cycle rule around a block's arithmetic.
class BlockCore final : public PipelineModule::Core {
public:
    BlockCore(BlockModule& module, const Stage& stage, int lanes, bool count, bool may_wrap)
        : Core(module, stage.timing, stage.output, lanes),
          in_(module.in),
          input_streams_(stage.input.streams),
          block_(stage, {count ? &overflows : nullptr, may_wrap}) {
        std::tie(phase, phase_bits) = block_.of_stream(0).phase_register();
    }

    bool clock() override { return pipeline.clock(*this); }

    bool has_token() const { return in_.num_available() > 0; }
    bool token_triggers() const { return block_.of_stream(0).outputs_for(FifoHead::samples(in_.get_interface())) > 0; }

    bool take(Token& result) {
        in_.nb_read(token_);
        if (token_.streams() != input_streams_) {
            throw Error(
                fmt::format("{}: a token has {} stream(s), but the block takes {}; call Token::clear() with that many",
                            in_.name(), token_.streams(), input_streams_));
        }
        results.clear();
        for (std::size_t frame = 0; frame < token_.size(); ++frame) block_.process(&token_.at(frame, 0), results);
        return send(token_.trigger_cycle, result);
    }

private:
    sc_core::sc_fifo_in<Token>& in_;
    std::size_t input_streams_;
    FrameBlock block_;
    Token token_;
};

}  // namespace

BlockModule::BlockModule(const sc_core::sc_module_name& name, const Design& design, const std::string& block)
    : PipelineModule(name) {
    const std::size_t number = stage_number(design, block, this->name());
    if (number == 0) throw Error(std::string(this->name()) + ": the ADC has no input FIFO; use an AdcModule for it");
    const Stage& stage = *design.stages[number];
    const Meter meter = OverflowCounts(design).meters()[number];
    start(stage, stage.rate.up > 1 ? design.clock.lanes : 0, meter.overflows != nullptr, meter.may_wrap);
}

void BlockModule::start(const Stage& stage, int lanes, bool count, bool may_wrap) {
    start(std::make_unique<BlockCore>(*this, stage, lanes, count, may_wrap));
}

}  // namespace qddc
