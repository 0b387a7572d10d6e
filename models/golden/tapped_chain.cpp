#include "tapped_chain.h"

#include <fmt/core.h>

#include "design/chain_plan.h"
#include "dsp/fir.h"
#include "dsp/mixer.h"

namespace qddc {

TappedChain::TappedChain(Design design) : design_(std::move(design)), decoder_(design_.adc), restart_(design_.cic) {
    if (design_.mixer) mixer_ = make_mixer(*design_.mixer);
    if (design_.cic) start_cic();
    if (design_.fir) fir_ = make_fir(*design_.fir);
}

void TappedChain::start_cic() {
    cic_ = make_cic(*restart_);
    const Triggers triggers = plan_of(*restart_).triggers;
    until_output_ = triggers.first;
    decimation_ = triggers.period;
    restart_.reset();
}

std::size_t TappedChain::outputs_for(std::size_t samples) const {
    if (samples <= until_output_) return 0;
    const Triggers later = restart_ ? plan_of(*restart_).triggers : Triggers{decimation_ - 1, decimation_};
    const std::uint64_t decimated = 1 + later.among(samples - until_output_ - 1);
    const Triggers fir = design_.fir ? plan_of(*design_.fir).triggers : Triggers{};
    return fir.among(cic_outputs_ + decimated) - fir.among(cic_outputs_);
}

std::optional<Iq> TappedChain::process(Iq code) {
    has_started_ = true;
    mixed_ = *decoder_.process(code);
    if (mixer_) mixed_ = *mixer_->process(mixed_);
    const std::optional<Iq> decimated = cic_ ? decimate(mixed_) : mixed_;
    if (!decimated) return std::nullopt;
    ++cic_outputs_;
    return fir_ ? fir_->process(*decimated) : decimated;
}

std::optional<Iq> TappedChain::decimate(Iq in) {
    const std::optional<Iq> out = cic_->process(in);
    until_output_ = (out ? decimation_ : until_output_) - 1;
    if (out && restart_) start_cic();
    return out;
}

Cic::Register TappedChain::tap(int tap, int channel) const {
    if (tap < 0 || tap >= taps()) {
        throw Error(fmt::format("there is no tap {}; this design has taps 0 to {}", tap, taps() - 1));
    }
    if (channel != 0 && channel != 1) throw Error(fmt::format("there is no channel {}; I is 0 and Q is 1", channel));
    if (tap > 0) return cic_->stage_value(tap - 1, channel);
    const Sample value = channel == 0 ? mixed_.i : mixed_.q;
    const std::uint64_t sign = value < 0 ? ~std::uint64_t{0} : 0;
    return {static_cast<std::uint64_t>(value), sign, sign, sign};
}

void TappedChain::set_decimation(int decimation, bool reset) {
    if (!cic_) throw Error("this design has no decimation to change; give it a [cic] table");
    if (decimation < 1 || decimation > 65536) {
        throw Error(fmt::format("a decimation of {} is out of range; use 1 to 65536", decimation));
    }
    restart_.reset();
    decimation_ = static_cast<std::uint64_t>(decimation);
    cic_->set_decimation(decimation);
    if (!reset) return;
    CicDesign& changed = restart_.emplace(*design_.cic);
    changed.offset += decimation - changed.decimation;
    changed.decimation = decimation;
    if (!has_started_) start_cic();
}

}  // namespace qddc
