#include "design/peak_search.h"

#include <algorithm>
#include <queue>
#include <tuple>

namespace qddc {
namespace {

constexpr double points_a_lobe = 32;
constexpr int refinements = 8;
/// In points of a grid, or their like in bounds. A search that needs more gives no answer.
constexpr double most_work = 2e7;

using Links = std::vector<ResponseLink>;

int grid_points(const Links& links, double span_hz) {
    double points = 16;
    for (const auto& link : links)
        points += link.response.shape ? points_a_lobe * span_hz / link.response.shape->lobe_hz : 0;
    return static_cast<int>(std::min(points, most_work));
}

/// The greatest value from `low` to `high`: a grid, and then ever finer ones around each of its peaks that may be it.
template <class Function>
Peak greatest(Function function, double low, double high, int points) {
    const auto place = [&](int k) { return k >= points ? high : low + (high - low) * std::max(k, 0) / points; };
    std::vector<double> values;
    for (int k = 0; k <= points; ++k) values.push_back(function(place(k)));
    if (std::isnan(values[0])) return {NAN};
    const auto [least, most] = std::minmax_element(values.begin(), values.end());
    Peak best{*most, place(static_cast<int>(most - values.begin()))};
    for (int k = 0; k <= points; ++k) {
        const bool is_peak = (k == 0 || values[k] > values[k - 1]) && (k == points || values[k] >= values[k + 1]);
        if (!is_peak || values[k] < *most - 0.1 * (*most - *least)) continue;
        Peak peak{values[k], place(k)};
        double step = (high - low) / points;
        for (int pass = 0; pass < refinements; ++pass) {
            const double middle = peak.offset_hz;
            step /= 4;
            for (const int steps : {-3, -2, -1, 1, 2, 3}) {
                const double at = middle + steps * step;
                const double value = at >= low && at <= high ? function(at) : -HUGE_VAL;
                if (value > peak.magnitude) peak = {value, at};
            }
        }
        if (peak.magnitude > best.magnitude) best = peak;
    }
    return best;
}

class BandSearch {
public:
    BandSearch(const Links& links, const Bands& bands) : links_(links), bands_(bands) {}

    Peak run() {
        if (std::any_of(links_.begin(), links_.end(), [](const auto& link) { return link.reference == 0; }))
            return {NAN};
        const int points = grid_points(links_, 2 * bands_.edge_hz);
        Peak best{bands_.least, middle_of(bands_.first)};
        add(bands_.first, bands_.last);
        for (double work = 0; !open_.empty() && open_.top().bound > best.magnitude * (1 + 1e-9);) {
            const Span span = open_.top();
            open_.pop();
            if ((work += span.first == span.last ? points : 16) > most_work) return {NAN};
            if (span.first < span.last) {
                const std::int64_t middle = span.first + (span.last - span.first) / 2;
                add(span.first, middle);
                add(middle + 1, span.last);
                continue;
            }
            const Peak peak = in_band(span.first, points);
            if (peak.magnitude > best.magnitude) best = peak;
        }
        return best;
    }

private:
    struct Span {
        double bound;
        std::int64_t first;
        std::int64_t last;

        /// Among equal bounds the narrowest comes first, so that a peak is soon there to beat.
        bool operator<(const Span& other) const {
            return std::tuple(bound, other.last - other.first) < std::tuple(other.bound, last - first);
        }
    };

    double middle_of(std::int64_t band) const {
        return bands_.offset_hz + static_cast<double>(band) * bands_.spacing_hz;
    }
    bool sees_bands(std::size_t link) const { return link >= bands_.first_link && link <= bands_.last_link; }

    void add(std::int64_t first, std::int64_t last) {
        double bound = 1;
        for (std::size_t k = 0; k < links_.size(); ++k) {
            const ResponseLink& link = links_[k];
            if (!link.response.shape) continue;
            const double one = link.centre_hz + link.sense * ((sees_bands(k) ? middle_of(first) : 0) - bands_.edge_hz);
            const double other = link.centre_hz + link.sense * ((sees_bands(k) ? middle_of(last) : 0) + bands_.edge_hz);
            bound *= link.response.shape->most(std::min(one, other), std::max(one, other)) / link.reference;
        }
        open_.push({bound, first, last});
    }

    Peak in_band(std::int64_t band, int points) const {
        const auto magnitude = [&](double within_hz) {
            double gain = 1;
            for (std::size_t k = 0; k < links_.size(); ++k)
                gain *= links_[k].at((sees_bands(k) ? middle_of(band) : 0) + within_hz);
            return gain;
        };
        const Peak peak = greatest(magnitude, -bands_.edge_hz, bands_.edge_hz, points);
        return {peak.magnitude, middle_of(band) + peak.offset_hz};
    }

    const Links& links_;
    const Bands& bands_;
    std::priority_queue<Span> open_;
};

}  // namespace

Peak strongest(const Links& links, const Bands& bands) {
    return BandSearch(links, bands).run();
}

Peak strongest(const Links& links, double low_hz, double high_hz) {
    double lobe_hz = HUGE_VAL;
    for (const auto& link : links)
        lobe_hz = std::min(lobe_hz, link.response.shape ? link.response.shape->lobe_hz : HUGE_VAL);
    const double count = std::clamp(std::ceil((high_hz - low_hz) / lobe_hz), 1.0, 0x1p52);
    const double width_hz = (high_hz - low_hz) / count;
    return strongest(links, {width_hz, low_hz + width_hz / 2, width_hz / 2, 0, static_cast<std::int64_t>(count) - 1});
}

std::pair<double, double> extremes(const Links& links, double low_hz, double high_hz) {
    const auto extreme = [&](double sign) {
        const auto signed_magnitude = [&](double offset_hz) {
            double gain = sign;
            for (const auto& link : links) gain *= link.at(offset_hz);
            return gain;
        };
        return sign * greatest(signed_magnitude, low_hz, high_hz, 48 + grid_points(links, high_hz - low_hz)).magnitude;
    };
    return {extreme(-1), extreme(1)};
}

}  // namespace qddc
