#include "read_ahead.h"

#include <algorithm>

#include "blocks/adc/codes.h"
#include "signal/analog/converter.h"

namespace qddc {
namespace {

/// Enough to make the waking of a thread a small part of the work.
constexpr std::size_t stretch_values = std::size_t{1} << 18;
constexpr std::size_t most_stretches = 32;

}  // namespace

struct ReadAhead::Stretch {
    explicit Stretch(Jobs& jobs) : task(jobs) {}

    std::unique_ptr<Converter> converter;
    WordBuffer codes;
    std::size_t samples = 0;
    Jobs::Task task;
};

ReadAhead::ReadAhead(const Design& design, Source& source, bool is_stimulus, Jobs& jobs)
    : design_(design),
      source_(source),
      length_(source.length()),
      whole_(is_stimulus && !design.adc.modulator ? dynamic_cast<Converter*>(&source) : nullptr),
      values_(design.adc.output.values()),
      word_bits_(design.adc.bits <= 16 ? 16 : 64),
      stretch_samples_(stretch_values / values_ / frame_samples * frame_samples) {
    stretches_.resize(whole_ != nullptr ? std::min(3 * jobs.count(), most_stretches) : 2);
    for (auto& stretch : stretches_) stretch = std::make_unique<Stretch>(jobs);
    while (started_ + 1 < stretches_.size()) start(*stretches_[started_]);
}

ReadAhead::~ReadAhead() {
    stretches_.clear();
}

void ReadAhead::start(Stretch& stretch) {
    const std::uint64_t first = started_++ * stretch_samples_;
    stretch.task.start([this, &stretch, first] {
        stretch.samples = 0;
        if (whole_ == nullptr) return fill(stretch, source_);
        if (first >= *length_) return;
        if (!stretch.converter)
            stretch.converter = std::make_unique<Converter>(design_, stimulus_waveforms(design_), length_);
        stretch.converter->skip_to(first);
        fill(stretch, *stretch.converter);
    });
}

void ReadAhead::fill(Stretch& stretch, Source& from) const {
    const OutputWords codes = stretch.codes.room(stretch_samples_ * values_, word_bits_);
    for (std::size_t got = 1; got > 0 && stretch.samples < stretch_samples_; stretch.samples += got) {
        const OutputWords to = codes + stretch.samples * values_;
        const std::size_t wanted = stretch_samples_ - stretch.samples;
        got = word_bits_ == 16 ? from.read_narrow(to.as<std::int16_t>(), wanted, design_.adc)
                               : from.read(to.as<std::int64_t>(), wanted);
    }
}

void ReadAhead::move_on() {
    present_ = stretches_[reached_++ % stretches_.size()].get();
    taken_ = 0;
    present_->task.finish();
    if (whole_ != nullptr && present_->samples > 0) whole_->take_counts(*present_->converter);
    if (present_->samples == stretch_samples_) start(*stretches_[started_ % stretches_.size()]);
}

std::size_t ReadAhead::take(OutputWords codes, std::size_t samples) {
    std::size_t done = 0;
    for (std::size_t count = 1; count > 0 && done < samples; done += count, taken_ += count) {
        if (present_ == nullptr || taken_ == stretch_samples_) move_on();
        count = std::min(samples - done, present_->samples - taken_);
        copy_values(present_->codes.room(0, word_bits_) + taken_ * values_, count * values_, codes + done * values_);
    }
    return done;
}

std::size_t ReadAhead::read(std::int64_t* codes, std::size_t samples) {
    const std::size_t count = take(codes, samples);
    for (std::size_t k = 0; word_bits_ == 16 && k < count * values_; ++k)
        codes[k] = widen(static_cast<std::int16_t>(codes[k]), design_.adc.coding);
    return count;
}

std::size_t ReadAhead::read_narrow(std::int16_t* codes, std::size_t samples, const AdcDesign& /*adc*/) {
    return take(codes, samples);
}

}  // namespace qddc
