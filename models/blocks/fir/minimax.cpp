#include "blocks/fir/minimax.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace qddc {
namespace {

/// A limit that is broken by less than this share of its tolerance counts as met.
constexpr double accuracy = 1e-3;
constexpr double least_error = 1e-4;
constexpr double held_scale = 1e-9;
constexpr int most_passes = 200;

/// Four sums side by side, in an order that is the same on every processor.
double dot(const std::vector<double>& a, const std::vector<double>& b) {
    std::array<double, 4> sums{};
    std::size_t k = 0;
    for (; k + 4 <= a.size(); k += 4) {
        for (std::size_t lane = 0; lane < 4; ++lane) sums[lane] += a[k + lane] * b[k + lane];
    }
    for (; k < a.size(); ++k) sums[0] += a[k] * b[k];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

void add_scaled(std::vector<double>& sum, double factor, const std::vector<double>& term) {
    for (std::size_t k = 0; k < sum.size(); ++k) sum[k] += factor * term[k];
}

}  // namespace

int tap_count(Symmetry symmetry, int coefficients) {
    return symmetry == Symmetry::half_band ? 4 * coefficients - 1
                                           : 2 * coefficients - (symmetry == Symmetry::odd ? 1 : 0);
}

/// The limits, and the recurrence that gives each coefficient's cosine there: next = turn * this - previous.
struct MinimaxFit::Grid {
    Symmetry symmetry;
    std::vector<Tolerance> limits;
    Vector turn{};
    Vector first{};
    Vector before_first{};

    Grid(Symmetry of_taps, std::vector<Tolerance> all) : symmetry(of_taps), limits(std::move(all)) {
        const double step = symmetry == Symmetry::half_band ? 2 : 1;
        const double start = symmetry == Symmetry::odd ? 0 : step / 2;
        for (Tolerance& limit : limits) {
            const double angle = 2 * M_PI * limit.turns;
            turn.push_back(2 * std::cos(step * angle));
            first.push_back(2 * std::cos(start * angle));
            before_first.push_back(start == 0 ? turn.back() : first.back());
            if (symmetry == Symmetry::half_band) limit.wanted -= 0.5;
        }
    }

    /// The gain at each limit, by Clenshaw's recurrence.
    Vector gains(const Vector& point) const {
        Vector newer(limits.size());
        Vector older(limits.size());
        for (std::size_t k = point.size() - 1; k-- > 0; newer.swap(older)) {
            const double value = k == 0 && symmetry == Symmetry::odd ? point[k] / 2 : point[k];
            for (std::size_t at = 0; at < older.size(); ++at) older[at] = value + turn[at] * newer[at] - older[at];
        }
        for (std::size_t at = 0; at < newer.size(); ++at)
            newer[at] = newer[at] * first[at] - older[at] * before_first[at];
        return newer;
    }

    /// So many limits, where the peaks of the error are likely to be; fewer, if the grid has too few.
    std::vector<std::size_t> spread(std::size_t count) const {
        // A half-band's passband mirrors its stopband, and an even filter has no gain to choose at half the rate.
        const bool is_half_band = symmetry == Symmetry::half_band;
        Places pass;
        Places stop;
        for (std::size_t at = 0; at < limits.size() && limits[at].width > 0; ++at) {
            const double turns = limits[at].turns;
            if (symmetry == Symmetry::even ? turns > 0.5 - 1e-9 : is_half_band && std::abs(turns - 0.25) < 1e-9)
                continue;
            ((is_half_band ? turns < 0.25 : limits[at].wanted != 0) ? pass : stop).push_back(at);
        }
        if (is_half_band) (stop.size() < count ? stop : pass).clear();
        if (pass.size() + stop.size() < count) return {};
        std::reverse(pass.begin(), pass.end());
        const double middle = is_half_band   ? 0.25
                              : stop.empty() ? 0.5
                              : pass.empty() ? 0
                                             : (limits[pass[0]].turns + limits[stop[0]].turns) / 2;
        const double share = span(pass, middle) / std::max(span(pass, middle) + span(stop, middle), 1e-12);
        const auto due = static_cast<std::size_t>(std::lround(share * static_cast<double>(count - 2))) + 1;
        const std::size_t in_pass = std::clamp(due, count - std::min(count, stop.size()), pass.size());
        Places chosen = along(pass, middle, in_pass, 0);
        std::reverse(chosen.begin(), chosen.end());
        for (const std::size_t at : along(stop, middle, count - in_pass, symmetry == Symmetry::even ? 0.5 : 0))
            chosen.push_back(at);
        return chosen;
    }

private:
    using Places = std::vector<std::size_t>;

    /// Peaks crowd towards the gap between the bands. They are about evenly spaced in this distance from a band's
    /// start, which is the end that is nearer to the gap's `middle`.
    double distance(const Places& band, std::size_t k, double middle) const {
        const double squares =
            std::pow(limits[band[k]].turns - middle, 2) - std::pow(limits[band[0]].turns - middle, 2);
        return std::sqrt(std::max(squares, 0.0));
    }

    double span(const Places& band, double middle) const {
        return band.empty() ? 0 : distance(band, band.size() - 1, middle);
    }

    /// So many limits of a band, from its start to `short_by` of a space before its end.
    Places along(const Places& band, double middle, std::size_t count, double short_by) const {
        const double space = span(band, middle) / std::max(static_cast<double>(count) - 1 + short_by, 1.0);
        Places chosen;
        for (std::size_t k = 0; chosen.size() < count; ++k) {
            if (band.size() - k == count - chosen.size() ||
                distance(band, k, middle) >= space * static_cast<double>(chosen.size()))
                chosen.push_back(band[k]);
        }
        return chosen;
    }
};

MinimaxFit::MinimaxFit(const Tolerances& tolerances, Symmetry symmetry, int coefficients, double& work)
    : grid_(std::make_shared<Grid>(symmetry, tolerances.limits)),
      work_(&work),
      point_(coefficients + 1),
      held_(coefficients + 1) {
    *work_ += 100 * static_cast<double>(grid_->limits.size());
    // Any reference whose signs alternate is a start, one way round or the other.
    for (const std::size_t limit : grid_->spread(point_.size()))
        reference_.push_back({limit, reference_.size() % 2 == 0 ? 1.0 : -1.0});
    is_sound_ = reference_.size() == point_.size() && invert_reference();
    if (!is_sound_ || error() >= 0) return;
    for (Side& side : reference_) side.sign = -side.sign;
    for (Vector& column : inverse_) std::transform(column.begin(), column.end() - 1, column.begin(), std::negate<>());
    point_.back() = -error();
}

std::vector<double> MinimaxFit::taps() const {
    const Symmetry symmetry = grid_->symmetry;
    Vector taps(tap_count(symmetry, size()));
    const std::size_t middle = taps.size() / 2;
    if (symmetry == Symmetry::half_band) taps[middle] = 0.5;
    for (int k = 0; k < size(); ++k) {
        const std::size_t place = middle + (symmetry == Symmetry::half_band ? 2 * k + 1 : k);
        taps[place] = taps[taps.size() - 1 - place] = held_[k].value_or(point_[k]);
    }
    return taps;
}

void MinimaxFit::hold(int k, double value) {
    held_[k] = value;
}

void MinimaxFit::hold_gain_at_dc() {
    held_.back() = dot(inequality({0}).factors, point_) + grid_->limits[0].tolerance * error();
}

double MinimaxFit::scale_of(const Tolerance& limit) const {
    return limit.tolerance == 0 ? limit.slack : std::abs(limit.tolerance) * std::max(error(), least_error);
}

MinimaxFit::Inequality MinimaxFit::inequality(Side side) const {
    Inequality row{side, Vector(point_.size())};
    if (side.limit >= grid_->limits.size()) {
        const std::size_t k = side.limit - grid_->limits.size();
        if (k + 1 < held_.size()) {
            row.factors[k] = side.sign;
        } else {
            row.factors = inequality({0, side.sign}).factors;
            row.factors.back() = 0;
        }
        row.bound = side.sign * *held_[k];
        row.scale = held_scale;
        return row;
    }
    const Tolerance& limit = grid_->limits[side.limit];
    double previous = side.sign * grid_->before_first[side.limit];
    double cosine = side.sign * grid_->first[side.limit];
    for (double& factor : row.factors) {
        factor = cosine;
        cosine = grid_->turn[side.limit] * cosine - previous;
        previous = factor;
    }
    if (grid_->symmetry == Symmetry::odd) row.factors[0] /= 2;
    row.factors.back() = -limit.tolerance;
    row.bound = side.sign * limit.wanted + limit.slack;
    row.scale = scale_of(limit);
    return row;
}

double MinimaxFit::excess(const Inequality& row) const {
    return dot(row.factors, point_) - row.bound;
}

/// The row as a sum of the reference's rows.
MinimaxFit::Vector MinimaxFit::shares_of(const Inequality& row) const {
    Vector shares(inverse_.size());
    for (std::size_t k = 0; k < shares.size(); ++k) shares[k] = dot(row.factors, inverse_[k]);
    return shares;
}

/// The side whose multiplier is the first to fall to 0 as such a row comes in. There is none if it cannot be met.
std::optional<std::size_t> MinimaxFit::leaving(const Vector& shares) const {
    double largest_share = 0;
    double largest_multiplier = 0;
    for (std::size_t k = 0; k < shares.size(); ++k) {
        largest_share = std::max(largest_share, shares[k]);
        largest_multiplier = std::max(largest_multiplier, -inverse_[k].back());
    }
    std::optional<std::size_t> place;
    double least = HUGE_VAL;
    for (std::size_t k = 0; k < shares.size(); ++k) {
        if (!(shares[k] > 1e-13 * largest_share)) continue;
        // The small term breaks a tie in favour of the larger share, which loses fewer digits.
        const double ratio = (std::max(-inverse_[k].back(), 0.0) + 1e-14 * largest_multiplier) / shares[k];
        if (ratio >= least) continue;
        least = ratio;
        place = k;
    }
    return place;
}

void MinimaxFit::replace(std::size_t place, const Vector& shares) {
    for (double& entry : inverse_[place]) entry /= shares[place];
    for (std::size_t k = 0; k < shares.size(); ++k) {
        if (k != place) add_scaled(inverse_[k], -shares[k], inverse_[place]);
    }
    *work_ += 2 * static_cast<double>(shares.size() * (shares.size() + 16));
}

/// Gauss-Jordan elimination, which also reorders the reference.
bool MinimaxFit::invert_reference() {
    const std::size_t count = point_.size();
    inverse_.assign(count, Vector(count));
    for (std::size_t k = 0; k < count; ++k) inverse_[k][k] = 1;
    std::vector<std::size_t> open(count);
    std::iota(open.begin(), open.end(), 0);
    for (const Side side : std::vector(reference_)) {
        const Vector shares = shares_of(inequality(side));
        const auto place = std::max_element(open.begin(), open.end(),
                                            [&](auto a, auto b) { return std::abs(shares[a]) < std::abs(shares[b]); });
        if (!std::isnormal(shares[*place])) return false;
        replace(*place, shares);
        reference_[*place] = side;
        open.erase(place);
    }
    std::fill(point_.begin(), point_.end(), 0);
    refine();
    return std::isfinite(refine());
}

/// Moves the point onto the reference, and returns how far off it was.
double MinimaxFit::refine() {
    double worst = 0;
    Vector move(point_.size());
    for (std::size_t k = 0; k < reference_.size(); ++k) {
        const Inequality row = inequality(reference_[k]);
        const double off = excess(row);
        worst = std::isnan(off) ? HUGE_VAL : std::max(worst, std::abs(off) / row.scale);
        add_scaled(move, -off, inverse_[k]);
    }
    add_scaled(point_, 1, move);
    *work_ += 8 * static_cast<double>(move.size() * (move.size() + 16));
    return worst;
}

/// The held values that the point is off, and the worst limit of each lobe that it breaks.
std::vector<MinimaxFit::Inequality> MinimaxFit::broken_limits() const {
    const auto& limits = grid_->limits;
    const Vector gains = grid_->gains(point_);
    Vector breaks(limits.size());
    for (std::size_t at = 0; at < limits.size(); ++at) {
        const Tolerance& limit = limits[at];
        breaks[at] = (std::abs(gains[at] - limit.wanted) - limit.slack - error() * limit.tolerance) / scale_of(limit);
    }
    *work_ += static_cast<double>(limits.size() * (point_.size() + 12));
    std::vector<Inequality> rows;
    for (std::size_t at = 0; at < limits.size(); ++at) {
        const bool is_peak =
            (at == 0 || breaks[at] > breaks[at - 1]) && (at + 1 == limits.size() || breaks[at] >= breaks[at + 1]);
        if (is_peak && breaks[at] > accuracy)
            rows.push_back(inequality({at, gains[at] < limits[at].wanted ? -1.0 : 1.0}));
    }
    for (std::size_t k = 0; k < held_.size(); ++k) {
        if (!held_[k]) continue;
        const double off = excess(inequality({limits.size() + k}));
        if (std::abs(off) > accuracy * held_scale)
            rows.push_back(inequality({limits.size() + k, off < 0 ? -1.0 : 1.0}));
    }
    return rows;
}

bool MinimaxFit::solve(double most_error) {
    for (int pass = 0; is_sound_ && pass < most_passes; ++pass) {
        if (pass > 0 && refine() > accuracy && refine() > accuracy && !invert_reference()) break;
        if (error() > most_error) return false;
        std::vector<Inequality> rows = broken_limits();
        if (rows.empty()) return true;
        while (!rows.empty() && error() <= most_error) {
            Vector breaks(rows.size());
            for (std::size_t k = 0; k < rows.size(); ++k) breaks[k] = excess(rows[k]) / rows[k].scale;
            *work_ += static_cast<double>(rows.size() * point_.size());
            const auto worst = std::max_element(breaks.begin(), breaks.end());
            if (!(*worst > accuracy)) break;
            const auto row = rows.begin() + (worst - breaks.begin());
            const Vector shares = shares_of(*row);
            const auto place = leaving(shares);
            if (!place) return is_sound_ = false;
            replace(*place, shares);
            add_scaled(point_, -*worst * row->scale, inverse_[*place]);
            reference_[*place] = row->side;
            rows.erase(row);
        }
    }
    return is_sound_ = false;
}

double MinimaxFit::least_rise(int k, double value) const {
    const double off = point_[k] - value;
    Vector shares(inverse_.size());
    for (std::size_t side = 0; side < shares.size(); ++side) shares[side] = std::copysign(1.0, off) * inverse_[side][k];
    const auto place = leaving(shares);
    return place ? std::abs(off) * std::max(-inverse_[*place].back(), 0.0) / shares[*place] : HUGE_VAL;
}

bool MinimaxFit::round_at_once(double step, double most_error) {
    for (int k = 0; k < size(); ++k) held_[k] = point_[k] = held_[k].value_or(step * std::round(point_[k] / step));
    is_sound_ = false;
    const Vector gains = grid_->gains(point_);
    for (std::size_t at = 0; at < gains.size(); ++at) {
        const Tolerance& limit = grid_->limits[at];
        // A limit that tightens with the error was only just met before the rounding, so it gives way instead.
        const double allowed = limit.slack + limit.tolerance * (limit.tolerance < 0 ? error() / 2 : most_error);
        if (std::abs(gains[at] - limit.wanted) > allowed * (limit.tolerance == 0 ? 1.1 : 1)) return false;
    }
    point_.back() = most_error;
    return true;
}

bool MinimaxFit::round_in_turn(double step, double most_error) {
    for (int k = size(); k-- > 0;) {
        if (held_[k]) continue;
        const double steps = point_[k] / step;
        const double nearest = std::round(steps);
        // The farther neighbour is only worth a try if it is not much farther.
        std::optional<MinimaxFit> other;
        if (std::abs(steps - nearest) > 0.25) other = *this;
        hold(k, step * nearest);
        const bool fits = solve(most_error);
        if (other) other->hold(k, step * (nearest + (steps > nearest ? 1 : -1)));
        if (other && other->solve(fits ? error() : most_error)) {
            *this = std::move(*other);
        } else if (!fits) {
            return false;
        }
    }
    return true;
}

}  // namespace qddc
