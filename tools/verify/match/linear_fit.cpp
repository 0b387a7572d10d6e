#include "verify/match/linear_fit.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace qddc {
namespace {

constexpr std::size_t max_fitted_outputs = 192;
constexpr std::size_t spread_over_samples = 32768;

std::vector<std::size_t> pick_outputs(const Signal& actual, double margin) {
    double low = 0;
    double high = 0;
    for (const Iq y : actual) {
        low = std::min(low, static_cast<double>(std::min(y.i, y.q)));
        high = std::max(high, static_cast<double>(std::max(y.i, y.q)));
    }
    const auto is_central = [&](Sample value) {
        const auto v = static_cast<double>(value);
        return v >= low * (1 - margin) && v <= high * (1 - margin);
    };
    std::vector<std::size_t> picked;
    for (std::size_t m = 1; m < actual.size(); ++m) {
        if (actual[m] != actual[m - 1] && is_central(actual[m].i) && is_central(actual[m].q)) picked.push_back(m);
    }
    return picked;
}

}  // namespace

Wave to_wave(const Signal& signal) {
    Wave wave;
    wave.reserve(signal.size());
    for (const Iq v : signal) wave.emplace_back(static_cast<double>(v.i), static_cast<double>(v.q));
    return wave;
}

void apply_boxcar(Wave& wave, std::size_t length) {
    for (std::size_t n = wave.size(); n-- > length;) wave[n] -= wave[n - length];
    std::partial_sum(wave.begin(), wave.end(), wave.begin());
}

OffsetFitter::OffsetFitter(const Opening& run, std::int64_t period) {
    const Signal& actual = run.actual;
    std::vector<std::size_t> picked = pick_outputs(actual, 0.05);
    if (picked.size() < max_fitted_outputs / 4) picked = pick_outputs(actual, 0);
    // Spread over a stretch, they are less likely all to lie in one part of the stimulus.
    const std::size_t stretch = std::min(picked.size(), spread_over_samples / static_cast<std::size_t>(period));
    const std::size_t step = std::max<std::size_t>(stretch / max_fitted_outputs, 1);
    for (std::size_t k = 0; k < picked.size() && all_.size() < max_fitted_outputs; k += step) {
        all_.push_back(all_.size());
        indices_.push_back(static_cast<std::int64_t>(picked[k]) * period);
        values_.push_back(to_wave({actual[picked[k]]})[0]);
    }

    // The last output needs its trigger, and the first that is not zero needs an input.
    const auto zeros = std::find_if(actual.begin(), actual.end(), [](Iq y) { return y != Iq{}; }) - actual.begin();
    const auto outputs = static_cast<std::int64_t>(run.whole.actual.size());
    const std::int64_t reach = 64 * period + 4096;
    most_offset_ = std::min(static_cast<std::int64_t>(run.whole.codes.size()) - 1 - (outputs - 1) * period, reach);
    least_offset_ = -std::min(zeros * period, reach);
}

double OffsetFitter::spread() const {
    return std::max(trimmed_fit_at({}, 0).residual, 0.5);
}

std::size_t OffsetFitter::samples_needed() const {
    return indices_.empty() ? 0
                            : static_cast<std::size_t>(std::max<std::int64_t>(indices_.back() + most_offset_ + 1, 0));
}

OffsetFit OffsetFitter::fit_at(const Wave& wave, std::int64_t offset, const std::vector<std::size_t>& use,
                               std::vector<double>* errors) const {
    const auto at = [&](std::size_t k) {
        const auto n = static_cast<std::size_t>(indices_[k] + offset);
        return n < wave.size() ? wave[n] : 0.0;
    };
    const auto dot = [](std::complex<double> a, std::complex<double> b) {
        return a.real() * b.real() + a.imag() * b.imag();
    };
    std::complex<double> x_sum;
    std::complex<double> y_sum;
    double xx = 0;
    double xy = 0;
    double yy = 0;
    for (const std::size_t k : use) {
        const auto x = at(k);
        x_sum += x;
        y_sum += values_[k];
        xx += dot(x, x);
        xy += dot(x, values_[k]);
        yy += dot(values_[k], values_[k]);
    }
    const auto count = static_cast<double>(use.size());
    xx -= dot(x_sum, x_sum) / count;
    xy -= dot(x_sum, y_sum) / count;
    yy -= dot(y_sum, y_sum) / count;
    const double gain = xx > 0 ? xy / xx : 0;
    for (std::size_t k = 0; errors != nullptr && k < errors->size(); ++k) {
        const auto error = values_[k] - gain * at(k) - (y_sum - gain * x_sum) / count;
        (*errors)[k] = dot(error, error);
    }
    return {offset, gain, std::sqrt(std::max(yy - gain * xy, 0.0) / count)};
}

OffsetFit OffsetFitter::trimmed_fit_at(const Wave& wave, std::int64_t offset) const {
    const std::size_t kept = all_.size() - all_.size() / 5;
    std::vector<double> errors(all_.size());
    std::vector<std::size_t> use = all_;
    OffsetFit result;
    for (int pass = 0; pass < 4; ++pass) {
        result = fit_at(wave, offset, use, &errors);
        use = all_;
        std::nth_element(use.begin(), use.begin() + static_cast<std::ptrdiff_t>(kept - 1), use.end(),
                         [&](std::size_t a, std::size_t b) { return errors[a] < errors[b]; });
        use.resize(kept);
    }
    double sum = 0;
    for (const std::size_t k : use) sum += errors[k];
    result.residual = std::sqrt(sum / static_cast<double>(kept));
    return result;
}

OffsetFit OffsetFitter::fit(const Wave& wave, std::int64_t stride) const {
    OffsetFit best;
    if (all_.empty() || least_offset_ > most_offset_) return best;
    const auto keep_better = [&](const OffsetFit& fit) { best = fit.residual < best.residual ? fit : best; };
    for (std::int64_t offset = most_offset_; offset >= least_offset_; offset -= stride)
        keep_better(fit_at(wave, offset, all_));
    best = trimmed_fit_at(wave, best.offset);
    // A constant input through the mixer fits only every second or fourth offset, so no small step is skipped.
    for (std::int64_t step = std::max<std::int64_t>(stride, 4); step > 0;) {
        const std::int64_t centre = best.offset;
        for (const std::int64_t offset : {centre - step, centre + step}) {
            if (offset >= least_offset_ && offset <= most_offset_) keep_better(trimmed_fit_at(wave, offset));
        }
        if (best.offset == centre) step = step > 4 ? std::max<std::int64_t>(step / 2, 4) : step - 1;
    }
    return best;
}

}  // namespace qddc
