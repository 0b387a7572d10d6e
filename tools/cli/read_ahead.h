#pragma once

#include <qddc/source.h>

#include "dsp/jobs.h"
#include "stage/kernels/words.h"

namespace qddc {

class Converter;

/// Passes a source's codes on, and has other jobs get the coming ones meanwhile. A file is read in order. A stimulus
/// is a function of the sample's number, so several jobs make stretches of it at once, unless a modulator's loop
/// ties each sample to the last. The source's counts and warnings are complete once its end has been read.
class ReadAhead final : public Source {
public:
    ReadAhead(const Design& design, Source& source, bool is_stimulus, Jobs& jobs);
    ~ReadAhead() override;

    std::size_t read(std::int64_t* codes, std::size_t samples) override;
    std::size_t read_narrow(std::int16_t* codes, std::size_t samples, const AdcDesign& adc) override;
    std::optional<std::uint64_t> length() const override { return length_; }

private:
    struct Stretch;

    std::size_t take(OutputWords codes, std::size_t samples);
    void start(Stretch& stretch);
    void fill(Stretch& stretch, Source& from) const;
    void move_on();

    const Design& design_;
    Source& source_;
    std::optional<std::uint64_t> length_;
    Converter* whole_;  ///< The source, if its stretches can be made apart.
    std::size_t values_;
    int word_bits_;
    std::size_t stretch_samples_;
    std::vector<std::unique_ptr<Stretch>> stretches_;
    std::uint64_t started_ = 0;
    std::uint64_t reached_ = 0;
    Stretch* present_ = nullptr;
    std::size_t taken_ = 0;
};

}  // namespace qddc
