#include <cmath>

#include "design/chain_plan.h"
#include "dsp/cic.h"
#include "dsp/fir.h"
#include "dsp/mixer.h"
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
    BlockCore(BlockModule& module, const BlockPlan& plan, std::unique_ptr<Block> block)
        : Core(module, plan.timing, plan.output), in_(module.in), triggers_(plan.triggers), block_(std::move(block)) {}

    bool clock() override { return pipeline.clock(*this); }

    bool has_token() const { return in_.num_available() > 0; }

    bool token_triggers() const {
        return triggers_.among(samples_read_ + FifoHead::samples(in_.get_interface())) > triggers_.among(samples_read_);
    }

    bool take(Token& result) {
        in_.nb_read(token_);
        samples_read_ += token_.size();
        result.resize(0);
        result.trigger_cycle = token_.trigger_cycle;
        for (const Iq sample : token_) {
            if (const auto output = block_->process(sample)) result.push_back(*output);
        }
        return !result.empty();
    }

private:
    sc_core::sc_fifo_in<Token>& in_;
    Triggers triggers_;
    std::unique_ptr<Block> block_;
    Token token_;
    std::uint64_t samples_read_ = 0;
};

}  // namespace

MixerModule::MixerModule(const sc_core::sc_module_name& name, const MixerDesign& design) : BlockModule(name) {
    auto mixer = make_mixer(design);
    const std::uint64_t* phase = &mixer->phase();
    auto core = std::make_unique<BlockCore>(*this, plan_of(design), std::move(mixer));
    core->phase = phase;
    core->phase_bits = design.oscillator ? design.oscillator->phase_bits
                                         : 1 + std::ilogb(std::max<std::size_t>(design.sequence.size() - 1, 1));
    start(std::move(core));
}

CicModule::CicModule(const sc_core::sc_module_name& name, const CicDesign& design) : BlockModule(name) {
    start(std::make_unique<BlockCore>(*this, plan_of(design), make_cic(design)));
}

FirModule::FirModule(const sc_core::sc_module_name& name, const FirDesign& design) : BlockModule(name) {
    start(std::make_unique<BlockCore>(*this, plan_of(design), make_fir(design)));
}

}  // namespace qddc
