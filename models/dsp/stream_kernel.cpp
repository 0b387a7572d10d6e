#include "dsp/stream_kernel.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "dsp/jobs.h"

namespace qddc {
namespace {

template <std::size_t bytes>
void copy_spaced(const std::byte* from, std::size_t from_stride, std::size_t count, std::byte* to,
                 std::size_t to_stride) {
#pragma GCC unroll 8
    for (std::size_t n = 0; n < count; ++n) std::memcpy(to + n * to_stride, from + n * from_stride, bytes);
}

/// Copies `count` samples of `channels` values each, which lie `from_stride` and `to_stride` values apart.
void copy_samples(InputWords from, std::size_t from_stride, std::size_t count, std::size_t channels, OutputWords to,
                  std::size_t to_stride) {
    const std::size_t word = from.bits() / 8;
    const std::size_t bytes = channels * word;
    const auto copy = bytes == 2   ? copy_spaced<2>
                      : bytes == 4 ? copy_spaced<4>
                      : bytes == 8 ? copy_spaced<8>
                                   : copy_spaced<16>;
    copy(from.as<std::byte>(), from_stride * word, count, to.as<std::byte>(), to_stride * word);
}

class StreamKernel final : public Kernel {
public:
    StreamKernel(const MakeStream& make, const SampleFormat& input, const SampleFormat& output,
                 const Triggers& triggers, const std::vector<Meter>& meters)
        : input_(input),
          output_(output),
          triggers_(triggers),
          coming_(triggers),
          meters_(meters),
          streams_(output.streams),
          slice_(frames_for(slice_outputs / output.values())),
          piece_(std::min(slice_, piece_frames)) {
        for (int k = 0; k < output.streams; ++k) {
            Stream& stream = streams_[k];
            stream.counts.resize(meters.size());
            std::vector<Meter> own = meters;
            for (std::size_t stage = 0; stage < own.size(); ++stage) {
                if (own[stage].overflows != nullptr) own[stage].overflows = &stream.counts[stage];
            }
            stream.kernel = make(k, own);
        }
        Jobs* const jobs = Jobs::current();
        while (jobs != nullptr && helpers_.size() + 1 < std::min(jobs->count(), streams_.size()))
            helpers_.emplace_back(*jobs);
        own_inputs_.resize(helpers_.size() + 1);
    }

    std::size_t process(InputWords in, std::size_t samples, OutputWords out) override {
        std::size_t outputs = 0;
        for (std::size_t done = 0; done < samples; done += slice_) {
            const std::size_t count = std::min(slice_, samples - done);
            const std::size_t due = coming_.advance(count);
            filter_all(in + done * input_.values(), count, due);
            interleave(due, out + outputs * output_.values());
            outputs += due;
        }
        add_up_counts();
        return outputs;
    }

    void reset() override {
        for (Stream& stream : streams_) stream.kernel->reset();
        coming_ = triggers_;
    }

    std::string name() const override { return streams_[0].kernel->name() + ", for each stream"; }

private:
    static constexpr std::size_t slice_outputs = std::size_t{1} << 17;  // values
    static constexpr std::size_t piece_frames = 8192;
    /// Less work than this is done before another thread would have woken.
    static constexpr std::size_t least_shared_samples = std::size_t{1} << 16;

    struct Stream {
        KernelPointer kernel;
        WordBuffer results;
        std::vector<Overflows> counts;  ///< For each stage, since the last call.
    };

    std::size_t frames_for(std::size_t outputs) const {
        return static_cast<std::size_t>(std::clamp(static_cast<double>(outputs) / triggers_.ratio(), 1.0, 0x1p20));
    }

    /// Each job has the same share of the streams every time, so that their state stays in its cache.
    void filter_all(InputWords in, std::size_t count, std::size_t due) {
        const bool shares = std::max(count, due) * streams_.size() >= least_shared_samples;
        const std::size_t jobs = shares ? own_inputs_.size() : 1;
        const auto share = [=](std::size_t job) {
            filter(job * streams_.size() / jobs, (job + 1) * streams_.size() / jobs, in, count, due, own_inputs_[job]);
        };
        for (std::size_t job = 1; job < jobs; ++job) helpers_[job - 1].start([=] { share(job); });
        share(0);
        for (std::size_t job = 1; job < jobs; ++job) helpers_[job - 1].finish();
    }

    void filter(std::size_t first, std::size_t last, InputWords in, std::size_t count, std::size_t due,
                WordBuffer& own) {
        for (std::size_t done = 0, given = 0, outputs = 0; done < count; done += piece_, given += outputs) {
            const std::size_t frames = std::min(piece_, count - done);
            for (std::size_t k = first; k < last; ++k) {
                InputWords values = in + done * input_.values();
                if (input_.streams > 1) {
                    const OutputWords apart = own.room(frames * input_.channels(), in.bits());
                    copy_samples(values + k * input_.channels(), input_.values(), frames, input_.channels(), apart,
                                 input_.channels());
                    values = apart;
                }
                const OutputWords results = streams_[k].results.room(due * output_.channels(), 64);
                outputs = streams_[k].kernel->process(values, frames, results + given * output_.channels());
            }
        }
    }

    void interleave(std::size_t frames, OutputWords out) {
        const std::size_t channels = output_.channels();
        for (std::size_t done = 0; done < frames; done += 128) {
            for (std::size_t k = 0; k < streams_.size(); ++k) {
                copy_samples(streams_[k].results.room(0, 64) + done * channels, channels,
                             std::min<std::size_t>(128, frames - done), channels,
                             out + done * output_.values() + k * channels, output_.values());
            }
        }
    }

    void add_up_counts() {
        for (std::size_t stage = 0; stage < meters_.size(); ++stage) {
            Overflows* const all = meters_[stage].overflows;
            for (std::size_t k = 0; k < streams_.size() && all != nullptr; ++k) {
                const Overflows own = std::exchange(streams_[k].counts[stage], {});
                *all = {all->saturated + own.saturated, all->wrapped + own.wrapped};
            }
        }
    }

    SampleFormat input_;
    SampleFormat output_;
    Triggers triggers_;
    Triggers coming_;
    std::vector<Meter> meters_;
    std::vector<Stream> streams_;
    std::size_t slice_;  ///< Frames whose outputs wait to be interleaved.
    std::size_t piece_;  ///< Frames that stay in the cache while each stream takes its own.
    std::vector<WordBuffer> own_inputs_;
    std::deque<Jobs::Task> helpers_;
};

}  // namespace

KernelPointer side_by_side(const MakeStream& make, const SampleFormat& input, const SampleFormat& output,
                           const Triggers& triggers, const std::vector<Meter>& meters) {
    return std::make_unique<StreamKernel>(make, input, output, triggers, meters);
}

}  // namespace qddc
