#pragma once

#include <qddc/design.h>

#include <functional>

#include "design/changes.h"

// The definition of whole frames and whole chains, made of the Blocks of single streams.

namespace qddc {

/// A stage's Block for each of its streams. A copy goes on from the same state.
class FrameBlock {
public:
    explicit FrameBlock(const Stage& stage, const Meter& meter = {});
    FrameBlock(const FrameBlock& other);
    FrameBlock(FrameBlock&&) = default;
    FrameBlock& operator=(FrameBlock&&) = default;

    /// Appends the frames that this frame triggers.
    void process(const Iq* frame, Samples& out) {
        blocks_.size() == 1 ? blocks_[0]->process(*frame, out) : process_streams(frame, out);
    }

    std::size_t streams() const { return blocks_.size(); }
    Block& of_stream(std::size_t stream) { return *blocks_[stream]; }
    const Block& of_stream(std::size_t stream) const { return *blocks_[stream]; }

private:
    void process_streams(const Iq* frame, Samples& out);

    std::vector<std::unique_ptr<Block>> blocks_;
    bool fans_out_;
    Samples results_;
};

/// All the stages of a design, from ADC codes to the output. A copy goes on from the same state.
class ScalarChain {
public:
    explicit ScalarChain(const Stages& stages, const std::vector<Meter>& meters = {});

    /// Calls `take` with each frame that this frame of codes triggers. Memory does not grow with their number.
    template <class Take>
    void process(const Iq* codes, Take&& take) {
        if (next_turn_ < turns_->size()) follow_design();
        ++frames_;
        pass(0, codes, take);
    }

    /// Turns a knob from the next frame on, after any of the design's own changes at that frame.
    void turn(const Turn& turn);

    /// How many frames the next `frames` will trigger.
    std::uint64_t outputs_for(std::uint64_t frames) const;

    FrameBlock& block(std::size_t stage) { return links_[stage].block; }
    const FrameBlock& block(std::size_t stage) const { return links_[stage].block; }

    /// The latest output of a stage; zeros before its first.
    const Samples& latest(std::size_t stage) const { return links_[stage].latest; }

private:
    struct Link {
        FrameBlock block;
        Samples latest;
        Samples results{};
    };

    void follow_design();
    void apply(const Turn& turn);

    template <class Take>
    void pass(std::size_t stage, const Iq* frame, Take& take) {
        if (stage == links_.size()) return take(frame);
        auto& [block, latest, results] = links_[stage];
        results.clear();
        block.process(frame, results);
        for (std::size_t k = 0; k < results.size(); k += latest.size()) {
            for (std::size_t stream = 0; stream < latest.size(); ++stream) latest[stream] = results[k + stream];
            pass(stage + 1, &results[k], take);
        }
    }

    std::vector<Link> links_;
    KnobPanel panel_;
    std::shared_ptr<const std::vector<Turn>> turns_;
    std::size_t next_turn_ = 0;
    std::uint64_t frames_ = 0;
};

}  // namespace qddc
