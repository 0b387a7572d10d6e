#include "verify/probe.h"

#include "dsp/fir.h"
#include "dsp/mixer.h"

namespace qddc {
namespace {

std::unique_ptr<Block> copy_of(const std::unique_ptr<Block>& block) {
    return block ? block->clone() : nullptr;
}

}  // namespace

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

Probe::Probe(const Design& design) : design_(&design), decoder_(design.adc) {
    if (design.mixer) mixer_ = make_mixer(*design.mixer);
    if (design.cic) cic_ = make_cic(*design.cic);
    if (design.fir) fir_ = make_fir(*design.fir);
    if (design.fir) fir_inputs_.resize(design.fir->coefficients.size());
}

Probe::Probe(const Probe& other)
    : design_(other.design_),
      decoder_(other.decoder_),
      mixer_(copy_of(other.mixer_)),
      cic_(copy_of(other.cic_)),
      fir_(copy_of(other.fir_)),
      fir_inputs_(other.fir_inputs_),
      newest_(other.newest_),
      inputs_(other.inputs_),
      value_(other.value_),
      decimated_(other.decimated_) {}

std::optional<Iq> Probe::feed(Iq code) {
    ++inputs_;
    std::optional<Iq> sample = value_ = *decoder_.process(code);
    if (mixer_) sample = mixer_->process(*sample);
    if (cic_) sample = cic_->process(*sample);
    decimated_ = sample.has_value();
    if (!sample || !fir_) return sample;
    newest_ = (newest_ == 0 ? fir_inputs_.size() : newest_) - 1;
    fir_inputs_[newest_] = *sample;
    return fir_->process(*sample);
}

}  // namespace qddc
