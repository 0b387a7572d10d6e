#include "verify/vectors/drive.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "stage/rounding.h"

namespace qddc {

Drive::Drive(const Design& design, std::uint64_t& work)
    : stages_(design.stages), front_(front_stages(stages_)), extremes_(extreme_codes(design.adc)), work_(work) {
    for (const StagePointer& stage : stages_) {
        reaches_.push_back(reach_of(stages_, reaches_.size() + 1));
        responses_.push_back(stage->response());
        taps_.emplace_back(*stage);
    }
}

std::size_t Drive::burst_samples(const Probe& from, std::size_t stage, std::size_t least) const {
    const Triggers triggers = triggers_of(stages_, 0, stage + 1);
    const std::uint64_t samples = std::max<std::uint64_t>(reach(stage).span + reach(stage).delay, least);
    return triggers.trigger(triggers.among(from.inputs() + samples - 1)) + 1 - from.inputs();
}

std::size_t Drive::hold_samples() const {
    const std::size_t phases = first_block_phases(stages_).size();
    const std::size_t spacing = triggers_of(stages_, 0, first_filter() + 1).period();
    return reach(first_filter()).span + (phases / std::gcd(phases, spacing) + 2) * spacing;
}

Signal Drive::growth(const Probe& from, int rail, int sign) const {
    const std::size_t filter = first_filter();
    if (taps_[filter].has_negative()) {
        const int turned = responses_[filter].gain < 0 ? -sign : sign;
        return peak(from, filter, rail, turned);
    }
    Weights weights(hold_samples());
    for (auto& weight : weights) weight[rail] = sign;
    return codes_for(weights, from);
}

Signal Drive::peak(const Probe& from, std::size_t stage, int rail, int sign, std::size_t least,
                   std::size_t back) const {
    const std::uint64_t end = from.inputs() + burst_samples(from, stage, least);
    const auto inputs_of = [&](std::size_t k, std::uint64_t samples) {
        return triggers_of(stages_, 0, k).among(samples);
    };
    Weights weights(inputs_of(stage + 1, end) - inputs_of(stage + 1, from.inputs()));
    weights[weights.size() - 1 - std::min(back, weights.size() - 1)][rail] = sign;
    for (std::size_t k = stage; k >= std::min(front_, stage + 1); --k) {
        const std::uint64_t first = inputs_of(k, from.inputs());
        const bool has_memory = responses_[k].shape || responses_[k].blocks_dc;
        weights = has_memory ? through_filter(weights, k, first, inputs_of(k, end) - first)
                             : through_mixing(weights, k, from);
    }
    return codes_for(weights, from.part(0, std::min(front_, stage + 1)));
}

Drive::Weights Drive::through_filter(const Weights& outputs, std::size_t stage, std::uint64_t first_input,
                                     std::size_t inputs) const {
    // A notch at DC takes a little of every earlier input away.
    const double leak = responses_[stage].blocks_dc ? 1e-9 : 0;
    const double sign = responses_[stage].gain < 0 ? -1 : 1;
    const std::uint64_t first_output = stages_[stage]->rate.among(first_input);
    Weights weights(inputs);
    for (int rail = 0; rail < stages_[stage]->output.channels(); ++rail) {
        double later = 0;
        for (std::size_t m = outputs.size(); m-- > 0; later += outputs[m][rail]) {
            const double weight = sign * (outputs[m][rail] - leak * later);
            if (weight == 0) continue;
            taps_[stage].each(first_output + m, [&](std::int64_t n, double tap) {
                const std::uint64_t place = static_cast<std::uint64_t>(n) - first_input;
                if (place < inputs) weights[place][rail] += weight * tap;
                ++work_;
                return true;
            });
        }
    }
    double largest = 0;
    for (const auto& [i, q] : weights) largest = std::max({largest, std::abs(i), std::abs(q)});
    for (auto& [i, q] : weights) std::tie(i, q) = largest > 0 ? std::pair(i / largest, q / largest) : std::pair(i, q);
    return weights;
}

Drive::Weights Drive::through_mixing(const Weights& outputs, std::size_t stage, const Probe& from) const {
    // The block itself shows its factors, on inputs that are too small to overflow it.
    const SampleFormat& format = stages_[stage]->input;
    const double safe = std::ldexp(1 / std::abs(responses_[stage].gain), stages_[stage]->output.bits - 3);
    const auto size = static_cast<__int128_t>(std::clamp(std::isnan(safe) ? 1 : safe, 1.0, 1e18));
    const auto low = static_cast<Sample>(std::max(-size, lowest_value<__int128_t>(format.bits, format.is_signed)));
    const auto high = static_cast<Sample>(std::min(size, highest_value<__int128_t>(format.bits, format.is_signed)));
    Weights weights(outputs.size());
    for (int rail = 0; rail < format.channels(); ++rail) {
        for (const auto& [value, sign] : {std::pair(low, -1.0), std::pair(high, 1.0)}) {
            const Signal out =
                from.part(stage, stage + 1).run(Signal(outputs.size(), rail == 0 ? Iq{value, 0} : Iq{0, value}));
            for (std::size_t n = 0; n < out.size(); ++n)
                weights[n][rail] += sign * (outputs[n][0] * double(out[n].i) + outputs[n][1] * double(out[n].q));
        }
    }
    return weights;
}

Signal Drive::codes_for(const Weights& front_outputs, const Probe& from) const {
    Signal codes(front_outputs.size());
    std::vector<long double> furthest(codes.size(), -INFINITY);
    for (const Iq code : extremes_) {
        const Signal out = from.part(0, std::min(front_, from.stages())).run(Signal(codes.size(), code));
        for (std::size_t n = 0; n < codes.size(); ++n) {
            const long double sum = front_outputs[n][0] * static_cast<long double>(out[n].i) +
                                    front_outputs[n][1] * static_cast<long double>(out[n].q);
            if (sum > furthest[n]) std::tie(furthest[n], codes[n]) = std::pair(sum, code);
        }
    }
    return codes;
}

}  // namespace qddc
