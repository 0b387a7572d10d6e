#include <algorithm>
#include <cmath>

#include "blocks/cic/cic.h"

namespace qddc {
namespace {

/// The least and the greatest of |sin(pi * x)| from `low` to `high`.
std::pair<double, double> sine_extremes(double low, double high) {
    const auto holds_integer = [](double from, double to) { return std::floor(to) >= std::ceil(from); };
    const double a = std::abs(std::sin(M_PI * std::remainder(low, 1.0)));
    const double b = std::abs(std::sin(M_PI * std::remainder(high, 1.0)));
    return {holds_integer(low, high) ? 0 : std::min(a, b), holds_integer(low - 0.5, high - 0.5) ? 1 : std::max(a, b)};
}

/// N boxcars in series, with a gain of 1 at DC.
class CicShape final : public Shape {
public:
    explicit CicShape(const CicDesign& cic) : stages_(cic.stages), boxcar_(boxcar_length(cic)) {
        rate_hz = cic.input.rate_hz * std::max(cic.interpolation, 1);
        length = stages_ * (boxcar_ - 1) + 1;
        late = static_cast<double>(std::max<std::int64_t>(-cic.offset, 0));
        lobe_hz = rate_hz / boxcar_;
    }

    double at(double hz) const override {
        const double turns = std::remainder(hz / rate_hz, 1.0);
        if (turns == 0) return 1;
        const double lobe = std::remainder(turns * boxcar_, 1.0);
        if (std::abs(lobe) < 1e-13 && std::abs(turns * boxcar_) > 0.5) return 0;
        return std::pow(std::abs(std::sin(M_PI * lobe) / (boxcar_ * std::sin(M_PI * turns))), stages_);
    }

    double most(double low_hz, double high_hz) const override {
        const double above = sine_extremes(low_hz / lobe_hz, high_hz / lobe_hz).second;
        const double below = boxcar_ * sine_extremes(low_hz / rate_hz, high_hz / rate_hz).first;
        return above >= below ? 1 : std::pow(above / below, stages_);
    }

    bool has_null(double low_hz, double high_hz) const override {
        const double first = std::ceil(low_hz / lobe_hz - 1e-13);
        const double last = std::floor(high_hz / lobe_hz + 1e-13);
        return boxcar_ > 1 && (first < last || (first == last && std::fmod(first, boxcar_) != 0));
    }

    double delay(double /*hz*/) const override { return (length - 1) / 2; }

    std::vector<double> taps() const override {
        // Sums that only grow, from both ends to the middle, keep the small outer taps exact.
        std::vector<double> taps = {1};
        for (int stage = 0; stage < stages_; ++stage) {
            std::vector<double> next(taps.size() + boxcar_ - 1);
            double sum = 0;
            for (std::size_t k = 0; 2 * k < next.size(); ++k) {
                sum += (k < taps.size() ? taps[k] : 0) - (k >= std::size_t(boxcar_) ? taps[k - boxcar_] : 0);
                next[k] = next[next.size() - 1 - k] = sum / boxcar_;
            }
            taps = std::move(next);
        }
        return taps;
    }

private:
    int stages_;
    int boxcar_;
};

}  // namespace

Response CicStage::response() const {
    const double gain = std::ldexp(std::pow(boxcar_length(design), design.stages), -design.pruning.back());
    Response response{gain * steps_gain(design.output_steps) / static_cast<double>(rate.up),
                      std::make_shared<CicShape>(design)};
    response.settling = design.stages * boxcar_length(design);
    return response;
}

}  // namespace qddc
