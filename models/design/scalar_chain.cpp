#include "design/scalar_chain.h"

namespace qddc {

FrameBlock::FrameBlock(const Stage& stage, const Meter& meter) : fans_out_(stage.input.streams < stage.output.streams) {
    for (int stream = 0; stream < stage.output.streams; ++stream) {
        const bool is_alike = stream > 0 && stage.per_stream.empty();
        blocks_.push_back(is_alike ? blocks_[0]->clone() : stage.of_stream(stream).block(meter));
    }
}

FrameBlock::FrameBlock(const FrameBlock& other) : fans_out_(other.fans_out_) {
    blocks_.reserve(other.blocks_.size());
    for (const auto& block : other.blocks_) blocks_.push_back(block->clone());
}

void FrameBlock::process_streams(const Iq* frame, Samples& out) {
    const std::size_t first = out.size();
    for (std::size_t stream = 0; stream < streams(); ++stream) {
        results_.clear();
        blocks_[stream]->process(frame[fans_out_ ? 0 : stream], results_);
        out.resize(first + results_.size() * streams());
        for (std::size_t m = 0; m < results_.size(); ++m) out[first + m * streams() + stream] = results_[m];
    }
}

ScalarChain::ScalarChain(const Stages& stages, const std::vector<Meter>& meters)
    : panel_(stages), turns_(std::make_shared<const std::vector<Turn>>(designed_turns(stages, 0, stages.size()))) {
    links_.reserve(stages.size());
    for (const auto& stage : stages) {
        const Meter meter = meters.empty() ? Meter{} : meters[links_.size()];
        links_.push_back({FrameBlock(*stage, meter), Samples(stage->output.streams)});
    }
}

void ScalarChain::turn(const Turn& turn) {
    follow_design();
    apply(turn);
}

void ScalarChain::follow_design() {
    for (; next_turn_ < turns_->size() && (*turns_)[next_turn_].sample <= frames_; ++next_turn_)
        apply((*turns_)[next_turn_]);
}

void ScalarChain::apply(const Turn& turn) {
    panel_.turn(turn,
                [&](std::size_t stream, const Knobs& knobs) { block(turn.stage).of_stream(stream).adopt(knobs); });
}

std::uint64_t ScalarChain::outputs_for(std::uint64_t frames) const {
    for (const Link& link : links_) frames = link.block.of_stream(0).outputs_for(frames);
    return frames;
}

}  // namespace qddc
