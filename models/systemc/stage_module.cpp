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

/// Makes the design's changes to one block.
struct Follower {
    void turn_by(std::uint64_t sample, FrameBlock& block) {
        for (; next < turns.size() && turns[next].sample <= sample; ++next)
            panel.turn(turns[next],
                       [&](std::size_t stream, const Knobs& knobs) { block.of_stream(stream).adopt(knobs); });
    }

    Triggers before;  ///< Of the block's inputs, if none is dropped.
    KnobPanel panel;
    std::vector<Turn> turns;
    std::size_t next = 0;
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

    void follow_changes(const Stages& stages, std::size_t stage) {
        follower_.emplace(
            Follower{triggers_of(stages, 0, stage), KnobPanel(stages), designed_turns(stages, stage, stage + 1)});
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
        trigger_samples.clear();
        for (std::size_t frame = 0; frame < token_.size(); ++frame, ++frames_) {
            const std::uint64_t trigger = !follower_                              ? 0
                                          : frame < token_.trigger_samples.size() ? token_.trigger_samples[frame]
                                                                                  : follower_->before.trigger(frames_);
            if (follower_) follower_->turn_by(trigger, block_);
            block_.process(&token_.at(frame, 0), results);
            if (follower_) trigger_samples.resize(results.size() / block_.streams(), trigger);
        }
        return send(token_.trigger_cycle, result);
    }

private:
    sc_core::sc_fifo_in<Token>& in_;
    std::size_t input_streams_;
    FrameBlock block_;
    Token token_;
    std::uint64_t frames_ = 0;
    std::optional<Follower> follower_;
};

}  // namespace

BlockModule::BlockModule(const sc_core::sc_module_name& name, const Design& design, const std::string& block)
    : PipelineModule(name) {
    const std::size_t number = stage_number(design, block, this->name());
    if (number == 0) throw Error(std::string(this->name()) + ": the ADC has no input FIFO; use an AdcModule for it");
    const Stage& stage = *design.stages[number];
    const Meter meter = OverflowCounts(design).meters()[number];
    auto core = std::make_unique<BlockCore>(*this, stage, stage.rate.up > 1 ? design.clock.lanes : 0,
                                            meter.overflows != nullptr, meter.may_wrap);
    if (has_changes(design)) core->follow_changes(design.stages, number);
    start(std::move(core));
}

void BlockModule::start(const Stage& stage, int lanes, bool count, bool may_wrap) {
    start(std::make_unique<BlockCore>(*this, stage, lanes, count, may_wrap));
}

}  // namespace qddc
