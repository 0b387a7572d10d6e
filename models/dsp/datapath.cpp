#include "dsp/datapath.h"

#include <algorithm>

#include "dsp/kernel.h"

namespace qddc {
namespace {

/// Samples that go through one kernel before the next takes them, so that they stay in the cache.
constexpr std::size_t slice_samples = 16384;

template <class Code>
std::size_t find_bad_code(const AdcDesign& adc, const Code* codes, std::size_t values) {
    const auto is_bad = [&](Code code) {
        return widen(code, adc.coding) < adc.min_code() || widen(code, adc.coding) > adc.max_code();
    };
    return static_cast<std::size_t>(std::find_if(codes, codes + values, is_bad) - codes);
}

}  // namespace

Datapath::Datapath(const Design& design) : Datapath(design, 0, chain_plan(design).size()) {}

Datapath::Datapath(const Design& design, std::size_t first, std::size_t last) {
    const auto plan = chain_plan(design);
    for (std::size_t index = first; index < last; ++index) triggers_ = triggers_.then(plan[index].triggers);
    input_channels_ = plan[first == 0 ? 0 : first - 1].output.channels();
    output_channels_ = plan[last - 1].output.channels();
    kernels_.push_back(make_scalar_kernel(design, first, last));
    between_.assign(kernels_.size() - 1, std::vector<std::int64_t>(2 * slice_samples));
}

Datapath::Datapath(Datapath&&) noexcept = default;
Datapath& Datapath::operator=(Datapath&&) noexcept = default;
Datapath::~Datapath() = default;

std::size_t Datapath::outputs_for(std::size_t samples) const {
    return triggers_.among(inputs_ + samples) - triggers_.among(inputs_);
}

template <class Value>
std::size_t Datapath::run(const Value* in, std::size_t samples, std::int64_t* out) {
    inputs_ += samples;
    if (between_.empty()) return kernels_[0]->process(in, samples, out);
    std::size_t outputs = 0;
    for (std::size_t done = 0; done < samples; done += slice_samples) {
        std::size_t count = std::min(slice_samples, samples - done);
        count = kernels_[0]->process(in + done * input_channels_, count, between_[0].data());
        for (std::size_t k = 1; k < kernels_.size(); ++k) {
            std::int64_t* to = k < between_.size() ? between_[k].data() : out + outputs * output_channels_;
            count = kernels_[k]->process(between_[k - 1].data(), count, to);
        }
        outputs += count;
    }
    return outputs;
}

std::size_t Datapath::process(const std::int64_t* in, std::size_t samples, std::int64_t* out) {
    return run(in, samples, out);
}

std::size_t Datapath::process(const std::int16_t* codes, std::size_t samples, std::int64_t* out) {
    return run(codes, samples, out);
}

void Datapath::reset() {
    inputs_ = 0;
    for (auto& kernel : kernels_) kernel->reset();
}

std::string Datapath::kernel_names() const {
    std::string names;
    for (const auto& kernel : kernels_) names += (names.empty() ? "" : ", then ") + kernel->name();
    return names;
}

std::size_t first_bad_code(const AdcDesign& adc, const std::int64_t* codes, std::size_t values) {
    return find_bad_code(adc, codes, values);
}

std::size_t first_bad_code(const AdcDesign& adc, const std::int16_t* codes, std::size_t values) {
    return find_bad_code(adc, codes, values);
}

}  // namespace qddc
