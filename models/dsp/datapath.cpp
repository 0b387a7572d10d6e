#include "dsp/datapath.h"

#include <algorithm>

#include "dsp/fused_kernels.h"
#include "dsp/stream_kernel.h"

namespace qddc {
namespace {

/// Joins the kernels of consecutive stages.
class Joiner {
public:
    Joiner(const Stages& stages, std::vector<Meter> meters, std::vector<std::vector<Kernel*>>& parts)
        : stages_(stages), meters_(std::move(meters)), parts_(parts) {
        parts_.resize(stages.size());
        meters_.resize(stages.size());
    }

    KernelPointer all_streams(std::size_t first, std::size_t last) const {
        const SampleFormat& input = stages_[first]->input;
        const SampleFormat& output = stages_[last - 1]->output;
        // Before the block that fans one stream out, there is only one to compute.
        std::size_t fan = first;
        while (fan < last && stages_[fan]->output.streams == 1) ++fan;
        if (fan == last) return one_stream(first, last, 0);
        const bool is_only_decoded = fan == 1 && first == 0;
        if (is_only_decoded) fan = 0;

        std::vector<KernelPointer> kernels(output.streams);
        for (int stream = 0; stream < output.streams; ++stream) kernels[stream] = one_stream(fan, last, stream);
        auto streams = side_by_side(std::move(kernels), stages_[fan]->input, output, triggers_of(stages_, fan, last));
        if (fan == first) return streams;
        return in_series(one_stream(first, fan, 0), triggers_of(stages_, first, fan).ratio(), std::move(streams),
                         input.values(), output.values());
    }

private:
    KernelPointer one_stream(std::size_t first, std::size_t last, int stream) const {
        auto [kernel, next] = fused_kernel(stages_, first, last, stream, meters_);
        if (!kernel) {
            const Stage& stage = stages_[first]->of_stream(stream);
            kernel = stage.kernel(meters_[first]);
            if (!kernel)
                kernel =
                    make_scalar_kernel(stage.block(meters_[first]), stage.input.channels(), stage.output.channels());
            next = first + 1;
        }
        parts_[next - 1].push_back(kernel.get());
        if (next == last) return std::move(kernel);
        auto rest = one_stream(next, last, stream);
        if (first == 0 && next == 1 && codes_are_values(*stages_[0])) return rest;
        return in_series(std::move(kernel), triggers_of(stages_, first, next).ratio(), std::move(rest),
                         stages_[first]->input.channels(), stages_[last - 1]->output.channels());
    }

    const Stages& stages_;
    std::vector<Meter> meters_;
    std::vector<std::vector<Kernel*>>& parts_;
};

}  // namespace

Datapath::Datapath(const Design& design) : Datapath(design, 0, design.stages.size()) {}

Datapath::Datapath(const Design& design, std::size_t first, std::size_t last, const std::vector<Meter>& meters)
    : kernel_(Joiner(design.stages, meters, parts_).all_streams(first, last)),
      triggers_(triggers_of(design.stages, first, last)),
      coming_(triggers_),
      input_values_(design.stages[first]->input.values()),
      output_values_(design.stages[last - 1]->output.values()),
      panel_(design.stages),
      designed_turns_(designed_turns(design.stages, 0, first == 0 ? last : 0)) {
    for (const Turn& turn : designed_turns_) schedule(turn.sample, turn);
}

std::size_t Datapath::make_turns(std::size_t samples) {
    for (auto next = turns_.begin(); next != turns_.end(); next = turns_.erase(next)) {
        const auto& [input, turn] = *next;
        if (input > inputs_) return std::min<std::uint64_t>(samples, input - inputs_);
        const std::vector<Kernel*>& streams = parts_[turn.stage];
        panel_.turn(turn, [&](std::size_t stream, const Knobs& knobs) { streams.at(stream)->adopt(knobs); });
    }
    return samples;
}

void Datapath::reset() {
    panel_.reset(
        [&](std::size_t stage, std::size_t stream, const Knobs& knobs) { parts_[stage][stream]->adopt(knobs); });
    inputs_ = 0;
    turns_.clear();
    for (const Turn& turn : designed_turns_) schedule(turn.sample, turn);
    coming_ = triggers_;
    kernel_->reset();
}

}  // namespace qddc
