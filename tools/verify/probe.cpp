#include "verify/probe.h"

#include "design/chain.h"

namespace qddc {

std::size_t cic_span_samples(const Design& design) {
    const auto& cic = design.cic;
    return cic ? static_cast<std::size_t>(cic->stages) * (cic->decimation * cic->differential_delay - 1) + 1 : 1;
}

std::size_t span_samples(const Design& design) {
    const std::size_t earlier_taps = design.fir ? design.fir->coefficients.size() - 1 : 0;
    return cic_span_samples(design) + earlier_taps * (design.cic ? design.cic->decimation : 1);
}

std::size_t delay_samples(const Design& design) {
    return design.cic && design.cic->offset < 0 ? static_cast<std::size_t>(-design.cic->offset) : 0;
}

Probe::Probe(const Design& design)
    : design_(&design), chain_(design.stages), filter_(design.stages.size() - (design.fir ? 2 : 1)) {
    if (design.fir) fir_inputs_.resize(design.fir->coefficients.size());
}

std::optional<Iq> Probe::feed(Iq code) {
    ++inputs_;
    decimated_ = chain_.block(filter_).of_stream(0).outputs_for(1) > 0;
    std::optional<Iq> output;
    chain_.process(&code, [&](const Iq* frame) { output = *frame; });
    if (decimated_ && !fir_inputs_.empty()) {
        newest_ = (newest_ == 0 ? fir_inputs_.size() : newest_) - 1;
        fir_inputs_[newest_] = chain_.latest(filter_)[0];
    }
    return output;
}

}  // namespace qddc
