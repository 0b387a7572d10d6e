#include "verify/match/tap_fit.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "design/chain.h"

namespace qddc {
namespace {

constexpr std::int64_t most_late_samples = 320;
constexpr std::int64_t most_early_samples = 160;
constexpr std::size_t most_cells = std::size_t{1} << 20;
constexpr std::size_t beam_width = 48;
constexpr double rounding_variance = 1.0 / 12;

/// The FIR's input, as far as this position.
Signal input_to(Hunt& hunt, const Design& front, const Rate& rate, std::int64_t position) {
    const std::size_t samples = static_cast<std::size_t>(std::max<std::int64_t>(position, 0)) / rate.up + 1;
    hunt.work += chain_triggers(front).trigger(samples) * front.stages.size() * front.output.streams;
    return first_stream(front, hunt.run, samples);
}

std::vector<std::complex<double>> without_mean(const Signal& signal, std::size_t samples) {
    std::vector<std::complex<double>> wave(std::min(samples, signal.size()));
    for (std::size_t n = 0; n < wave.size(); ++n) wave[n] = {double(signal[n].i), double(signal[n].q)};
    const auto mean = std::accumulate(wave.begin(), wave.end(), std::complex<double>()) / (double(wave.size()) + 1e-9);
    for (auto& value : wave) value -= mean;
    return wave;
}

double power_of(const std::vector<std::complex<double>>& wave) {
    double sum = 1e-9;
    for (const auto value : wave) sum += std::norm(value);
    return sum / (static_cast<double>(wave.size()) + 1e-9);
}

}  // namespace

TapPeak find_peak(Hunt& hunt, const Design& front, const Rate& rate, std::size_t outputs) {
    const auto up = static_cast<std::int64_t>(rate.up);
    const auto down = static_cast<std::int64_t>(rate.down);
    const auto actual = without_mean(hunt.run.actual, outputs);
    const auto count = static_cast<std::int64_t>(actual.size());
    const std::int64_t earliest = most_early_samples * up + down;
    const auto input = without_mean(input_to(hunt, front, rate, earliest + count * down), SIZE_MAX);
    const std::int64_t latest = -most_late_samples * up - 8 * down;
    std::vector<std::complex<double>> sums(static_cast<std::size_t>(earliest - latest + 1));
    for (std::int64_t m = 0; m < count; ++m) {
        const auto y = actual[m];
        const std::int64_t end = std::min((earliest + m * down) / up + 1, static_cast<std::int64_t>(input.size()));
        for (std::int64_t n = ceil_ratio(std::max<std::int64_t>(latest + m * down, 0), up); n < end; ++n) {
            const auto x = input[n];
            sums[n * up - m * down - latest] +=
                std::complex(y.real() * x.real() + y.imag() * x.imag(), y.imag() * x.real() - y.real() * x.imag());
        }
    }
    hunt.work += actual.size() * sums.size() / rate.up / 4;
    const auto best =
        std::max_element(sums.begin(), sums.end(), [](auto a, auto b) { return std::norm(a) < std::norm(b); });
    const double terms = std::max(static_cast<double>(count) / static_cast<double>(up), 1.0);
    const auto correlation = *best / terms / std::sqrt(power_of(actual) * power_of(input));
    return {latest + (best - sums.begin()), correlation,
            std::abs(correlation) * std::sqrt(terms) > (hunt.run.actual_is_complex ? 3.7 : 4.6)};
}

TapFit::TapFit(Hunt& hunt, const Design& front, const Rate& rate, const Window& window, std::size_t values)
    : window(window),
      hunt_(hunt),
      columns_(first_tap + (window.symmetry == 0 ? window.taps : (window.taps + (window.symmetry > 0 ? 1 : 0)) / 2)),
      solution_(columns_) {
    if (front.output.complex != hunt.run.actual_is_complex) return;
    add_rows(front, rate, std::min(values, std::max(most_cells / columns_, 2 * columns_)));
    offered_rows_ = outputs_.size();
    for (int pass = 0; pass < 6; ++pass) {
        if (outputs_.size() < columns_ + columns_ / 4 + 8) return;
        factor(std::vector<double>(outputs_.size(), 1));
        // The second step takes out what the first lost to rounding.
        for (int step = 0; step < 2; ++step) {
            std::vector<double> pulls(outputs_.size());
            for (std::size_t k = 0; k < pulls.size(); ++k) pulls[k] = residual(k, solution_);
            const std::vector<double> by = step_for(pulls);
            for (std::size_t j = 0; j < columns_; ++j) solution_[j] += by[j];
        }
        if (pass == 5 || !drop_outliers()) break;
    }
    double squares = 0;
    for (std::size_t k = 0; k < outputs_.size(); ++k) squares += std::pow(residual(k, solution_), 2);
    error_lsb_ = std::sqrt(squares / static_cast<double>(outputs_.size() - columns_));
    variance_ = std::max(error_lsb_ * error_lsb_, rounding_variance);
}

void TapFit::add_rows(const Design& front, const Rate& rate, std::size_t values) {
    const Opening& run = hunt_.run;
    const auto up = static_cast<std::int64_t>(rate.up);
    const auto position = [&](std::size_t m) { return window.offset + static_cast<std::int64_t>(m * rate.down); };
    std::vector<std::pair<std::size_t, int>> chosen;
    for (std::size_t m = 1; m < run.actual.size() && chosen.size() < values; ++m) {
        for (int rail = 0; rail < run.channels(); ++rail) {
            const Sample y = part(run.actual[m], rail);
            // A held input repeats one error, and rounding towards zero gives 0 a double share.
            if (y != 0 && !run.is_at_rail(y) && y != part(run.actual[m - 1], rail)) chosen.emplace_back(m, rail);
        }
    }
    if (chosen.empty()) return;
    const Signal input = input_to(hunt_, front, rate, position(chosen.back().first));
    const auto taps = static_cast<std::int64_t>(window.taps);
    rows_.reserve(chosen.size() * columns_);
    for (const auto& [m, rail] : chosen) {
        const std::int64_t newest = position(m);
        if (newest >= static_cast<std::int64_t>(input.size()) * up) break;
        outputs_.push_back(static_cast<double>(part(run.actual[m], rail)));
        rows_.insert(rows_.end(), {1, outputs_.back() < 0 ? -1.0 : 1.0});
        rows_.resize(outputs_.size() * columns_);
        double* cells = &rows_[rows_.size() - columns_ + first_tap];
        for (std::int64_t k = aligned_offset(newest, up); k < taps && k <= newest; k += up) {
            const auto x = static_cast<double>(part(input[(newest - k) / up], rail));
            const bool is_mirrored = window.symmetry != 0 && 2 * k >= taps;
            const auto column = static_cast<std::size_t>(is_mirrored ? taps - 1 - k : k);
            if (first_tap + column < columns_) cells[column] += is_mirrored ? window.symmetry * x : x;
        }
    }
}

double TapFit::residual(std::size_t k, const std::vector<double>& solution) const {
    return outputs_[k] - std::inner_product(solution.begin(), solution.end(), row(k), 0.0);
}

bool TapFit::drop_outliers() {
    std::vector<double> errors(outputs_.size());
    for (std::size_t k = 0; k < errors.size(); ++k) errors[k] = std::abs(residual(k, solution_));
    std::vector<double> sorted = errors;
    std::nth_element(sorted.begin(), sorted.begin() + static_cast<std::ptrdiff_t>(sorted.size() / 2), sorted.end());
    const double limit = 0.25 + 6.5 * sorted[sorted.size() / 2];
    std::size_t kept = 0;
    for (std::size_t k = 0; k < errors.size(); ++k) {
        if (errors[k] > limit) continue;
        if (kept < k) std::copy_n(row(k), columns_, &rows_[kept * columns_]);
        outputs_[kept++] = outputs_[k];
    }
    outputs_.resize(kept);
    return kept < errors.size();
}

void TapFit::factor(const std::vector<double>& weights) {
    const std::size_t n = columns_;
    hunt_.work += outputs_.size() * n * (n + 32) / 16;
    root_.assign(n * n, 0);
    for (std::size_t k = 0; k < outputs_.size(); ++k) {
        const double* x = row(k);
        for (std::size_t i = 0; i < n; ++i) {
            const double weighted = weights[k] * x[i];
            double* sums = &root_[i * n];
            for (std::size_t j = weighted == 0 ? n : i; j < n; ++j) sums[j] += weighted * x[j];
        }
    }
    // Cholesky's factor. The small ridge holds at 0 whatever the data leave open.
    for (std::size_t i = 0; i < n; ++i) root_[i * n + i] = root_[i * n + i] * (1 + 1e-13) + 1e-6;
    for (std::size_t i = 0; i < n; ++i) {
        double* pivot_row = &root_[i * n];
        const double pivot = std::sqrt(std::max(pivot_row[i], 1e-6));
        for (std::size_t j = i + 1; j < n; ++j) pivot_row[j] /= pivot;
        pivot_row[i] = pivot;
        for (std::size_t r = i + 1; r < n; ++r) {
            const double share = pivot_row[r];
            for (std::size_t j = r; j < n; ++j) root_[r * n + j] -= share * pivot_row[j];
        }
    }
}

std::vector<double> TapFit::step_for(const std::vector<double>& pulls) const {
    const std::size_t n = columns_;
    std::vector<double> step(n);
    for (std::size_t k = 0; k < pulls.size(); ++k) {
        for (std::size_t j = 0; j < n; ++j) step[j] += pulls[k] * row(k)[j];
    }
    for (std::size_t i = 0; i < n; ++i) {
        step[i] /= root_[i * n + i];
        for (std::size_t j = i + 1; j < n; ++j) step[j] -= root_[i * n + j] * step[i];
    }
    for (std::size_t i = n; i-- > 0;) {
        for (std::size_t j = i + 1; j < n; ++j) step[i] -= root_[i * n + j] * step[j];
        step[i] /= root_[i * n + i];
    }
    return step;
}

double TapFit::unexplained() const {
    const double count = static_cast<double>(outputs_.size()) + 1e-9;
    const double mean = std::accumulate(outputs_.begin(), outputs_.end(), 0.0) / count;
    double squares = 1e-9;
    for (const double output : outputs_) squares += (output - mean) * (output - mean);
    return error_lsb_ / std::sqrt(squares / count);
}

double TapFit::misfit() const {
    if (!std::isfinite(error_lsb_)) return 1000;
    const double dropped = 1 - static_cast<double>(outputs_.size()) / static_cast<double>(offered_rows_);
    return std::log2(1 + 8 * error_lsb_) + 8 * dropped;
}

template <class Value>
std::vector<Value> TapFit::unfolded(const std::vector<Value>& columns) const {
    std::vector<Value> taps(window.taps);
    for (std::size_t k = 0; first_tap + k < columns_; ++k) {
        if (window.symmetry != 0) taps[window.taps - 1 - k] = window.symmetry * columns[first_tap + k];
        taps[k] = columns[first_tap + k];
    }
    return taps;
}

std::vector<double> TapFit::taps() const {
    return unfolded(solution_);
}

double TapFit::doubt() const {
    // The last column's is on the diagonal, and neighbouring taps that are alike make the others' a little larger.
    const std::size_t n = columns_;
    std::vector<double> column(n);
    const std::size_t middle = (first_tap + n) / 2;
    column[middle] = 1;
    for (std::size_t i = middle; i < n; ++i) {
        column[i] /= root_[i * n + i];
        for (std::size_t j = i + 1; j < n; ++j) column[j] -= root_[i * n + j] * column[i];
    }
    return std::sqrt(variance_ * std::inner_product(column.begin(), column.end(), column.begin(), 0.0));
}

bool TapFit::sharpen() {
    if (error_lsb_ < 0.2 || error_lsb_ > 0.31) return false;
    // Newton's method finds the analytic centre within walls on both sides, which close in on half an LSB.
    const std::size_t rows = outputs_.size();
    const double least_gap = static_cast<double>(columns_) / static_cast<double>(rows) / 4;
    std::vector<double> errors(rows);
    std::vector<double> weights(rows);
    std::vector<double> pulls(rows);
    double gap = 0.2;
    for (int last_steps = 4; last_steps > 0; gap = std::max(gap / 2, least_gap)) {
        last_steps -= gap <= least_gap ? 1 : 0;
        double wall = 0.5 + gap;
        for (std::size_t k = 0; k < rows; ++k) {
            errors[k] = residual(k, solution_);
            wall = std::max(wall, std::abs(errors[k]) + gap / 2);
        }
        for (std::size_t k = 0; k < rows; ++k) {
            const double above = 1 / (wall - errors[k]);
            const double below = 1 / (wall + errors[k]);
            weights[k] = above * above + below * below;
            pulls[k] = above - below;
        }
        factor(weights);
        const std::vector<double> step = step_for(pulls);
        double length = 1.5;
        for (std::size_t k = 0; k < rows; ++k) {
            const double change = outputs_[k] - residual(k, step);
            if (change != 0)
                length = std::min(length, 0.8 * (wall + (change > 0 ? errors[k] : -errors[k])) / std::abs(change));
        }
        for (std::size_t j = 0; j < columns_; ++j) solution_[j] += length * step[j];
    }
    variance_ = 1;
    return true;
}

double TapFit::chance_fits_log2(double scale) const {
    const double ellipsoid = std::sqrt(2 * M_PI * M_E * variance_);
    double sum = 0;
    for (std::size_t i = first_tap; i < columns_; ++i) sum += std::log2(ellipsoid * scale / root_[i * columns_ + i]);
    return sum;
}

bool TapFit::leaves_only_rounding(const std::vector<double>& solution) const {
    double low[2] = {INFINITY, INFINITY};
    double high[2] = {-INFINITY, -INFINITY};
    for (std::size_t k = 0; k < outputs_.size(); ++k) {
        const int side = outputs_[k] < 0 ? 0 : 1;
        const double error = residual(k, solution);
        low[side] = std::min(low[side], error);
        high[side] = std::max(high[side], error);
        if (high[side] - low[side] > 1 + 1e-6 + 1e-14 * std::abs(outputs_[k])) return false;
    }
    return true;
}

std::vector<Quantised> TapFit::quantised(double scale) const {
    // The taps are decided from the last to the first, each given those after it, and a beam keeps the likeliest.
    struct Path {
        std::vector<double> columns;
        double distance = 0;
    };
    const std::size_t n = columns_;
    const double furthest = variance_ * (3 * static_cast<double>(n) + 40);
    std::vector<Path> beam = {{std::vector<double>(n)}};
    for (std::size_t i = n; i-- > first_tap;) {
        std::vector<Path> longer;
        for (const Path& path : beam) {
            double centre = solution_[i];
            for (std::size_t j = i + 1; j < n; ++j)
                centre -= root_[i * n + j] * (path.columns[j] - solution_[j]) / root_[i * n + i];
            for (const int by : {0, -1, 1}) {
                const double value = (std::round(centre * scale) + by) / scale;
                const double distance = path.distance + std::pow(root_[i * n + i] * (value - centre), 2);
                if (distance < furthest) longer.emplace_back(Path{path.columns, distance}).columns[i] = value;
            }
        }
        std::stable_sort(longer.begin(), longer.end(), [](auto& a, auto& b) { return a.distance < b.distance; });
        longer.resize(std::min(longer.size(), beam_width));
        hunt_.work += longer.size() * n;
        beam = std::move(longer);
    }
    std::vector<Quantised> found;
    for (const Path& path : beam) {
        std::vector<std::int64_t> whole(n);
        for (std::size_t j = first_tap; j < n; ++j) whole[j] = std::llround(path.columns[j] * scale);
        found.push_back({unfolded(whole), leaves_only_rounding(path.columns)});
    }
    return found;
}

}  // namespace qddc
