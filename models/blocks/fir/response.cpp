#include <algorithm>
#include <cmath>
#include <complex>
#include <mutex>
#include <numeric>

#include "blocks/fir/fir.h"
#include "stage/spectrum.h"

namespace qddc {
namespace {

constexpr std::size_t points_a_lobe = 32;

class FirShape final : public Shape {
public:
    explicit FirShape(const FirDesign& fir) {
        // Where L and D share a factor, the other taps meet only stuffed zeros.
        const std::int64_t common = std::gcd(fir.interpolation, fir.decimation);
        const std::int64_t first = (fir.offset() % common + common) % common;
        const std::vector<double> all = effective_taps(fir);
        for (auto k = static_cast<std::size_t>(first); k < all.size(); k += common) taps_.push_back(all[k]);
        if (taps_.empty()) taps_ = {0};
        rate_hz = fir.input.rate_hz * fir.interpolation / static_cast<double>(common);
        length = static_cast<double>(taps_.size());
        late = static_cast<double>(std::max<std::int64_t>(-fir.offset(), 0) + first) / static_cast<double>(common);
        lobe_hz = rate_hz / length;
        for (const double tap : taps_) magnitude_sum_ += std::abs(tap);
    }

    double at(double hz) const override { return std::abs(sum_at(hz, false)); }

    double most(double low_hz, double high_hz) const override {
        std::call_once(has_peaks_, [this] { find_peaks(); });
        const auto points = static_cast<double>(peaks_[0].size());
        const double first = std::floor(low_hz / rate_hz * points);
        const double count = std::ceil(high_hz / rate_hz * points) - first + 1;
        double peak = peaks_.back()[0];
        if (count < points) {
            // The coarsest level at which the stretch is still several entries long.
            const int level = std::max(std::ilogb(count) - 3, 0);
            const auto start = static_cast<std::size_t>(first - std::floor(first / points) * points);
            const std::vector<double>& row = peaks_[level];
            peak = 0;
            for (std::size_t k = start >> level; k <= (start + static_cast<std::size_t>(count) - 1) >> level; ++k)
                peak = std::max(peak, row[k % row.size()]);
        }
        // The margin is for a lobe that peaks between two points, even one that is far narrower than the usual.
        return std::min(1.03 * peak + 1e-15 * magnitude_sum_, magnitude_sum_);
    }

    bool has_null(double low_hz, double high_hz) const override {
        return low_hz == high_hz && at(low_hz) <= 1e-14 * magnitude_sum_;
    }

    double delay(double hz) const override { return (sum_at(hz, true) / sum_at(hz, false)).real(); }
    std::vector<double> taps() const override { return taps_; }

private:
    /// The taps' transform, each weighted by its number if `weighted`.
    std::complex<double> sum_at(double hz, bool weighted) const {
        const auto delay = std::polar(1.0, -2 * M_PI * std::remainder(hz / rate_hz, 1.0));
        double real = 0;
        double imaginary = 0;
        for (std::size_t k = taps_.size(); k-- > 0;) {
            const double turned = real * delay.real() - imaginary * delay.imag();
            imaginary = real * delay.imag() + imaginary * delay.real();
            real = turned + (weighted ? static_cast<double>(k) : 1) * taps_[k];
        }
        return {real, imaginary};
    }

    void find_peaks() const {
        peaks_ = {padded_spectrum({taps_.begin(), taps_.end()}, points_a_lobe * taps_.size())};
        while (peaks_.back().size() > 1) {
            std::vector<double> coarser(peaks_.back().size() / 2);
            for (std::size_t k = 0; k < coarser.size(); ++k)
                coarser[k] = std::max(peaks_.back()[2 * k], peaks_.back()[2 * k + 1]);
            peaks_.push_back(std::move(coarser));
        }
    }

    std::vector<double> taps_;
    double magnitude_sum_ = 0;
    mutable std::once_flag has_peaks_;
    /// The magnitude on a fine grid over one period, and then the greater of each pair of the level before.
    mutable std::vector<std::vector<double>> peaks_;
};

}  // namespace

Response FirStage::response() const {
    const int phases = design.interpolation / std::gcd(design.interpolation, design.decimation);
    Response response{steps_gain(design.output_steps) / phases, std::make_shared<FirShape>(design)};
    response.settling = response.shape->length - 1;
    return response;
}

}  // namespace qddc
