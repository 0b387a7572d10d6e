#include "dsp/datapath.h"

#include "dsp/kernels/kernel.h"

namespace qddc {

Datapath::Datapath(const Design& design) : Datapath(design, 0, chain_plan(design).size()) {}

Datapath::Datapath(const Design& design, std::size_t first, std::size_t last)
    : kernel_(choose_kernel(design, first, last)) {
    const auto plan = chain_plan(design);
    for (std::size_t index = first; index < last; ++index) triggers_ = triggers_.then(plan[index].triggers);
    reset();
}

Datapath::Datapath(Datapath&&) noexcept = default;
Datapath& Datapath::operator=(Datapath&&) noexcept = default;
Datapath::~Datapath() = default;

std::size_t Datapath::outputs_for(std::size_t samples) const {
    return Triggers{until_trigger_, triggers_.period}.among(samples);
}

template <class Value>
std::size_t Datapath::run(const Value* in, std::size_t samples, std::int64_t* out) {
    const std::size_t outputs = kernel_->process(in, samples, out);
    until_trigger_ += outputs * triggers_.period - samples;
    return outputs;
}

std::size_t Datapath::process(const std::int64_t* in, std::size_t samples, std::int64_t* out) {
    return run(in, samples, out);
}

std::size_t Datapath::process(const std::int16_t* codes, std::size_t samples, std::int64_t* out) {
    return run(codes, samples, out);
}

void Datapath::reset() {
    until_trigger_ = triggers_.first;
    kernel_->reset();
}

std::string Datapath::kernel_names() const {
    return kernel_->name();
}

}  // namespace qddc
