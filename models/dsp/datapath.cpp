#include "dsp/datapath.h"

#include <algorithm>
#include <tuple>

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

        const auto make = [&](int stream, const std::vector<Meter>& meters) {
            return Joiner(stages_, meters, parts_).one_stream(fan, last, stream);
        };
        auto streams = side_by_side(make, stages_[fan]->input, output, triggers_of(stages_, fan, last), meters_);
        if (fan == first) return streams;
        return joined(one_stream(first, fan, 0), std::move(streams), first, fan, input.values(), output.values());
    }

private:
    /// Blocks that do not interpolate are joined from the left, so that each passes on a full slice however few
    /// outputs it has. What follows an interpolator takes its outputs as they come.
    KernelPointer one_stream(std::size_t first, std::size_t last, int stream) const {
        const int input_channels = stages_[first]->input.channels();
        KernelPointer so_far;
        for (std::size_t next = first; next < last;) {
            const std::size_t start = next;
            KernelPointer kernel = part(next, last, stream);
            if (next == 1 && next < last && codes_are_values(*stages_[0])) continue;
            if (next < last && triggers_of(stages_, start, next).interpolates()) {
                kernel = joined(std::move(kernel), one_stream(next, last, stream), start, next,
                                stages_[start]->input.channels(), stages_[last - 1]->output.channels());
                next = last;
            }
            so_far = !so_far ? std::move(kernel)
                             : joined(std::move(so_far), std::move(kernel), first, start, input_channels,
                                      stages_[next - 1]->output.channels());
        }
        return so_far;
    }

    /// The kernel that starts at stage `next`, which it moves on.
    KernelPointer part(std::size_t& next, std::size_t last, int stream) const {
        const std::size_t first = next;
        KernelPointer kernel;
        std::tie(kernel, next) = fused_kernel(stages_, first, last, stream, meters_);
        if (!kernel) {
            const Stage& stage = stages_[first]->of_stream(stream);
            kernel = stage.kernel(meters_[first]);
            if (!kernel)
                kernel =
                    make_scalar_kernel(stage.block(meters_[first]), stage.input.channels(), stage.output.channels());
            next = first + 1;
        }
        parts_[next - 1].push_back(kernel.get());
        return kernel;
    }

    /// `early` has stages `first` up to but not including `middle`, and gives one stream.
    KernelPointer joined(KernelPointer early, KernelPointer late, std::size_t first, std::size_t middle,
                         int input_values, int output_values) const {
        SampleFormat between = stages_[middle - 1]->output;
        between.streams = 1;
        return in_series(std::move(early), triggers_of(stages_, first, middle), between, std::move(late), input_values,
                         output_values);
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
