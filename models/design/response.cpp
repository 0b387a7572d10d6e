#include "design/response.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "stage/big_integer.h"

namespace qddc {
namespace {

/// The sense in which a block turns the spectrum round.
double sense_of(const Response& response) {
    return response.inverts ? -1 : 1;
}

}  // namespace

double loss_db(double magnitude) {
    return magnitude < 1e-300 ? HUGE_VAL : 0 - 20 * std::log10(magnitude);
}

ChainResponse::ChainResponse(const Design& design)
    : full_scale_(static_cast<double>(design.adc.mid_scale())), edge_hz_(design.analysis.bandwidth_hz / 2) {
    double period = 1;
    for (const auto& stage : design.stages) {
        const std::uint64_t common = std::gcd(stage->rate.up, stage->rate.down);
        const Rate rate{stage->rate.up / common, stage->rate.down / common};
        links_.push_back({stage->response(), rate, stage->input, stage->output, period});
        period = period * static_cast<double>(stage->rate.down) / static_cast<double>(stage->rate.up);
        if (stage->output.rate_hz <= links_[baseband_].output.rate_hz * (1 + 1e-12)) baseband_ = links_.size() - 1;
    }
    double centre_hz = 0;
    for (std::size_t k = baseband_ + 1; k-- > 0;)
        centre_hz = links_[k].centre_hz = sense_of(links_[k].response) * centre_hz - links_[k].response.shift_hz;
    double sense = 1;
    for (std::size_t k = 0; k < links_.size(); ++k) {
        ResponseLink& link = links_[k];
        if (k > baseband_) {
            link.centre_hz = output_centre_hz_;
            output_centre_hz_ = sense_of(link.response) * (link.centre_hz + link.response.shift_hz);
        }
        link.sense = std::exchange(sense, sense * sense_of(link.response));
        if (const auto& shape = link.response.shape)
            link.reference = shape->has_null(link.centre_hz, link.centre_hz) ? 0 : shape->at(link.centre_hz);
    }
}

bool ChainResponse::mixes() const {
    return std::any_of(links_.begin(), links_.end(), [](const auto& link) { return link.response.mixes; });
}

bool ChainResponse::filters() const {
    return std::any_of(links_.begin(), links_.end(), [](const auto& link) { return link.response.shape != nullptr; });
}

bool ChainResponse::is_even() const {
    return std::all_of(links_.begin(), links_.end(),
                       [](const auto& link) { return !link.response.shape || link.centre_hz == 0; });
}

std::pair<double, double> ChainResponse::follow(double input_hz, std::size_t stages) const {
    double hz = input_hz;
    double gain = 1;
    double highest_hz = 0;
    for (std::size_t k = 0; k < stages; ++k) {
        const ResponseLink& link = links_[k];
        // Of its images, an interpolator passes the one that is nearest to the band.
        if (link.rate.up > 1) hz = link.centre_hz + std::remainder(hz - link.centre_hz, link.input.rate_hz);
        gain *= std::abs(link.response.gain) * (link.response.shape ? link.response.shape->at(hz) : 1);
        if (link.response.blocks_dc && std::remainder(hz, link.input.rate_hz) == 0) gain = 0;
        hz = sense_of(link.response) * (hz + link.response.shift_hz);
        highest_hz = std::max(highest_hz, link.output.rate_hz);
    }
    return {std::remainder(hz, highest_hz), gain};
}

double ChainResponse::mixed_hz(double input_hz) const {
    return follow(input_hz, links_.size()).first;
}

double ChainResponse::tone_gain(double input_hz) const {
    double gain = follow(input_hz, links_.size()).second;
    for (const auto& link : links_) gain /= std::abs(link.response.gain) * link.reference;
    return gain;
}

double ChainResponse::at(double offset_hz) const {
    double gain = 1;
    for (const auto& link : links_) gain *= link.at(offset_hz);
    return gain;
}

double ChainResponse::amplitude(std::size_t stage) const {
    double amplitude = full_scale_;
    double mirrored = 1;
    for (std::size_t k = 0; k <= stage; ++k) {
        amplitude *= std::abs(links_[k].response.gain) * links_[k].reference;
        mirrored *= links_[k].response.mirrored;
    }
    // A real tone is two lines of half its amplitude, unless it lies at DC or Fs/2, where the two are one.
    const SampleFormat& codes = links_[0].input;
    const bool has_two_lines = !codes.complex && std::abs(std::remainder(2 * centre_hz() / codes.rate_hz, 1.0)) > 1e-15;
    return has_two_lines ? amplitude * (1 + mirrored) / 2 : amplitude;
}

double ChainResponse::pedestal_amplitude(std::size_t stage) const {
    return full_scale_ * follow(0, stage + 1).second;
}

double ChainResponse::gain_db() const {
    return 20 * std::log10(std::ldexp(amplitude(links_.size() - 1), 1 - links_.back().output.bits));
}

double ChainResponse::group_delay_samples() const {
    double delay = 0;
    for (const auto& link : links_) {
        const auto& shape = link.response.shape;
        if (!shape) continue;
        const double taps = link.reference == 0 ? NAN : shape->delay(link.centre_hz) + shape->late;
        delay += taps * link.period / static_cast<double>(link.rate.up);
    }
    return delay;
}

double ChainResponse::settling_samples() const {
    double samples = 0;
    for (const auto& link : links_) {
        const auto& shape = link.response.shape;
        samples +=
            (link.response.settling + (shape ? shape->late : 0)) * link.period / static_cast<double>(link.rate.up);
    }
    return samples;
}

double ChainResponse::droop_db() const {
    return loss_db(std::min(at(edge_hz_), at(-edge_hz_)));
}

double ChainResponse::passband_ripple_db() const {
    for (const auto& link : links_) {
        const auto& shape = link.response.shape;
        if (shape && shape->has_null(link.centre_hz - edge_hz_, link.centre_hz + edge_hz_)) return HUGE_VAL;
    }
    const auto [least, most] = extremes(links_, is_even() ? 0 : -edge_hz_, edge_hz_);
    return loss_db(least) - loss_db(most);
}

double ChainResponse::strongest_band(std::size_t at, std::size_t first, std::size_t last) const {
    // In a unit that makes every rate a whole number, the response repeats at their least common multiple.
    BigInteger rate = 1;
    for (const auto& link : links_) rate *= link.rate.down;
    BigInteger period = 1;
    BigInteger spacing;
    for (std::size_t k = 0; k <= last; ++k) {
        rate *= links_[k].rate.up;
        if (k >= first) period = lcm(period, rate);
        rate /= links_[k].rate.down;
        if (k == at) spacing = rate;
    }
    const BigInteger bands = period / spacing;
    if (bit_length(bands) > 52) return NAN;
    const auto count = bands.convert_to<std::int64_t>();
    const Bands sweep{links_[at].output.rate_hz, 0, edge_hz_, 1, is_even() ? count / 2 : count - 1, first, last};
    return count < 2 ? 0 : strongest(links_, sweep).magnitude;
}

double ChainResponse::alias_rejection_db() const {
    double most = -1;
    for (std::size_t k = 0; k < links_.size(); ++k) {
        // What one decimator folds into the band, the next has among its own bands too.
        const auto next = std::find_if(links_.begin() + static_cast<std::ptrdiff_t>(k) + 1, links_.end(),
                                       [](const auto& link) { return link.rate.up > 1 || link.rate.down > 1; });
        if (links_[k].rate.down == 1 || (next != links_.end() && next->rate.up == 1)) continue;
        const double magnitude = strongest_band(k, 0, k);
        most = std::isnan(magnitude) ? magnitude : std::max(most, magnitude);
    }
    return most < 0 ? NAN : loss_db(most);
}

double ChainResponse::image_rejection_db() const {
    double most = -1;
    for (std::size_t k = 1; k < links_.size(); ++k) {
        if (links_[k].rate.up == 1) continue;
        const double magnitude = strongest_band(k - 1, k, k <= baseband_ ? baseband_ : links_.size() - 1);
        most = std::isnan(magnitude) ? magnitude : std::max(most, magnitude);
    }
    return most < 0 ? NAN : loss_db(most);
}

double ChainResponse::top_hz() const {
    double top_hz = 0;
    for (const auto& link : links_)
        top_hz = std::max(top_hz, link.input.rate_hz * static_cast<double>(link.rate.up) / 2);
    return top_hz;
}

std::optional<MaskPoint> ChainResponse::weakest_point(const std::vector<MaskEntry>& mask) const {
    std::optional<MaskPoint> weakest;
    for (std::size_t k = 0; k < mask.size() && mask[k].from_hz <= top_hz(); ++k) {
        const double from_hz = mask[k].from_hz;
        const double to_hz = std::min(k + 1 < mask.size() ? mask[k + 1].from_hz : HUGE_VAL, top_hz());
        for (int side = 0; side < (is_even() ? 1 : 2); ++side) {
            const Peak peak = side == 0 ? strongest(links_, from_hz, to_hz) : strongest(links_, -to_hz, -from_hz);
            const MaskPoint point{peak.offset_hz, loss_db(peak.magnitude),
                                  loss_db(peak.magnitude) - mask[k].rejection_db};
            if (std::isnan(point.margin_db)) return point;
            if (!weakest || point.margin_db < weakest->margin_db) weakest = point;
        }
    }
    return weakest;
}

}  // namespace qddc
