#include "stage/kernels/polyphase_plan.h"

#include <algorithm>
#include <cstdlib>
#include <map>
#include <numeric>

#include "stage/rounding.h"

namespace qddc {
namespace {

constexpr std::size_t most_frame_inputs = 1024;
constexpr std::size_t most_frame_outputs = 4096;
constexpr std::size_t most_products = std::size_t{1} << 17;  // in a frame
constexpr int most_sum_bits = 58;
constexpr std::size_t group = PolyphasePlan::group_values;

/// A tap, and the input value that it meets, counted from the start of the frame.
struct Product {
    std::ptrdiff_t value = 0;
    std::int64_t tap = 0;
};

/// A term whose taps may have any width. They go by output, and then by half.
struct WideTerm {
    std::size_t row = 0;
    std::size_t frames_ago = 0;
    std::array<std::int64_t, 4> taps{};
};

using Couple = std::vector<PolyphasePlan::Piece>;

class Planner {
public:
    explicit Planner(const LinearFilter& filter) : filter_(filter) {
        const auto [up, down, phase] = filter.rate;
        std::size_t samples = down / std::gcd(up, down);
        while (samples * filter.input_channels % group != 0 || samples * up / down * filter.output_channels % 4 != 0)
            samples *= 2;
        plan_.frame_inputs = samples * filter.input_channels;
        plan_.frame_outputs = samples * up / down * filter.output_channels;
        plan_.planes = std::max(ceil_ratio(filter.input_bits - 1, 15), 1);
        plan_.plane_bits = std::max((filter.input_bits - 1) / plan_.planes,
                                    plan_.planes > 1 ? ceil_ratio(filter.input_bits - 16, plan_.planes - 1) : 0);
    }

    std::optional<PolyphasePlan> plan(std::size_t lanes) {
        const std::size_t reach = ceil_ratio<std::size_t>(filter_.taps.size(), filter_.rate.up);
        if (plan_.frame_inputs > most_frame_inputs || plan_.frame_outputs > most_frame_outputs ||
            reach * plan_.frame_outputs > most_products || filter_.sum_bits > 64)
            return std::nullopt;
        find_products();
        if (plan_.sum_bits > most_sum_bits) return std::nullopt;

        const std::size_t widest = std::max(plan_.frame_inputs * plan_.planes, plan_.frame_outputs);
        plan_.history_frames = ceil_ratio(reach * filter_.input_channels, plan_.frame_inputs * lanes) * lanes;
        plan_.batch_frames = 4 * lanes * std::max<std::size_t>(1024 / widest / lanes, 1);
        choose_pairs();
        for (std::size_t couple = 0; couple < plan_.frame_outputs / 2; ++couple) {
            plan_.couples.push_back(cheapest_pieces(terms_of(couple)));
            // What each piece loses in a coarse sum must add up within 32 bits.
            if (std::uint64_t{plan_.couples.back().size()} << plan_.coarse_bits() > UINT32_MAX) return std::nullopt;
        }
        return plan_;
    }

private:
    void find_products() {
        const auto [up, down, phase] = filter_.rate;
        const std::ptrdiff_t in_channels = filter_.input_channels;
        __uint128_t most = 0;
        for (std::size_t output = 0; output < plan_.frame_outputs; ++output) {
            const std::uint64_t position = phase + output / filter_.output_channels * down;
            auto sample = static_cast<std::ptrdiff_t>(position / up);
            std::vector<Product>& products = products_.emplace_back();
            __uint128_t total = 0;
            for (std::size_t k = position % up; k < filter_.taps.size(); k += up, --sample) {
                for (std::ptrdiff_t value = sample * in_channels; value < (sample + 1) * in_channels; ++value) {
                    const auto [channel, factor] = route(value);
                    if (channel != output % filter_.output_channels || filter_.taps[k] == 0) continue;
                    products.push_back({value, filter_.taps[k] * factor});
                    total += std::abs(filter_.taps[k]);
                }
            }
            most = std::max(most, total);
        }
        for (plan_.sum_bits = filter_.input_bits; most > 0; most >>= 1) ++plan_.sum_bits;
        plan_.sum_bits = std::min(plan_.sum_bits, filter_.sum_bits);
    }

    LinearFilter::Route route(std::ptrdiff_t value) const {
        const auto place = static_cast<std::size_t>(value);
        if (filter_.routes.empty()) return {place % filter_.input_channels, 1};
        return filter_.routes[place % filter_.routes.size()];
    }

    /// Pairs value k of each group with value k ^ mask.
    void pair_by(std::size_t mask) {
        std::size_t slot = 0;
        for (std::size_t k = 0; k < group; ++k) {
            if ((k ^ mask) < k) continue;
            for (const std::size_t value : {k, k ^ mask}) {
                slots_[value] = slot;
                plan_.order[slot++] = static_cast<std::uint8_t>(value);
            }
        }
    }

    void choose_pairs() {
        std::pair<std::size_t, std::size_t> best{SIZE_MAX, 1};
        for (std::size_t mask = 1; mask < group; ++mask) {
            pair_by(mask);
            std::size_t terms = 0;
            for (std::size_t couple = 0; couple < std::min<std::size_t>(plan_.frame_outputs / 2, 8); ++couple)
                terms += terms_of(couple).size();
            best = std::min(best, {terms, mask});
        }
        pair_by(best.second);
    }

    std::vector<WideTerm> terms_of(std::size_t couple) const {
        const std::size_t frame = plan_.frame_inputs;
        const bool complex = filter_.output_channels == 2;
        std::map<std::pair<std::size_t, std::size_t>, std::array<std::int64_t, 4>> taps;
        for (std::size_t k = 0; k < 2; ++k) {
            for (const auto& [value, tap] : products_[complex ? couple / 2 * 4 + couple % 2 + 2 * k : 2 * couple + k]) {
                const std::size_t frames_ago = (frame - 1 - value) / frame;
                const std::size_t place = value + frames_ago * frame;
                const std::size_t slot = place - place % group + slots_[place % group];
                taps[{slot / 2, frames_ago}][2 * k + slot % 2] = tap;
            }
        }
        std::vector<WideTerm> terms;
        for (const auto& [where, four] : taps) terms.push_back({where.first, where.second, four});
        return terms;
    }

    /// Narrow digits make more terms, but more of them fit into one piece.
    Couple cheapest_pieces(const std::vector<WideTerm>& terms) const {
        const auto cost = [](const Couple& couple) {
            std::size_t total = 0;
            for (const auto& piece : couple) total += piece.terms.size() + 3;
            return total;
        };
        Couple best = pieces(terms, 15);
        for (int digit_bits = 14; digit_bits >= 8 && best.size() > 2; digit_bits -= 2) {
            if (Couple other = pieces(terms, digit_bits); cost(other) < cost(best)) best = std::move(other);
        }
        return best;
    }

    Couple pieces(std::vector<WideTerm> terms, int digit_bits) const {
        const auto fits = [&](std::int64_t tap) { return std::abs(tap) < std::int64_t{1} << digit_bits; };
        Couple couple;
        for (int shift = 0; !terms.empty(); shift += digit_bits) {
            std::vector<WideTerm> digits = terms;
            std::vector<WideTerm> rest;
            for (WideTerm& term : digits) {
                if (std::all_of(term.taps.begin(), term.taps.end(), fits)) continue;
                WideTerm& high = rest.emplace_back(term);
                for (std::size_t k = 0; k < 4; ++k) {
                    term.taps[k] = wrap(term.taps[k], digit_bits);
                    high.taps[k] = (high.taps[k] - term.taps[k]) >> digit_bits;
                }
            }
            for (int plane = 0; plane < plan_.planes; ++plane) add_pieces(couple, digits, shift, plane);
            terms = std::move(rest);
        }
        if (couple.empty()) couple.push_back({0, {{}}});
        return couple;
    }

    void add_pieces(Couple& couple, const std::vector<WideTerm>& digits, int shift, int plane) const {
        const int low_bits = plane * plan_.plane_bits;
        const int magnitude_bits = plane + 1 < plan_.planes ? plan_.plane_bits : filter_.input_bits - 1 - low_bits;
        // Sums of at most 32 bits come out right even if a piece wraps.
        const std::int64_t room = plan_.sum_bits <= 32 ? INT64_MAX : INT32_MAX >> magnitude_bits;
        const std::size_t first = couple.size();
        std::vector<std::array<std::int64_t, 2>> used;
        for (const auto& [row, frames_ago, taps] : digits) {
            const std::array weights = {std::abs(taps[0]) + std::abs(taps[1]), std::abs(taps[2]) + std::abs(taps[3])};
            const auto has_room = [&](auto& so_far) {
                return so_far[0] + weights[0] <= room && so_far[1] + weights[1] <= room;
            };
            const std::size_t k = std::find_if(used.begin(), used.end(), has_room) - used.begin();
            if (k == used.size()) {
                used.emplace_back();
                couple.push_back({shift + low_bits, {}});
            }
            used[k] = {used[k][0] + weights[0], used[k][1] + weights[1]};
            const std::size_t place = (plane * plan_.frame_inputs / 2 + row) * plan_.row_length() - frames_ago;
            couple[first + k].terms.push_back(
                {static_cast<std::int32_t>(place), {both(taps[0], taps[1]), both(taps[2], taps[3])}});
        }
    }

    static std::int32_t both(std::int64_t low, std::int64_t high) {
        return static_cast<std::int32_t>(high * 0x10000 + (low & 0xFFFF));
    }

    const LinearFilter& filter_;
    PolyphasePlan plan_;
    std::vector<std::vector<Product>> products_;  ///< For each output value of a frame.
    std::array<std::size_t, group> slots_{};      ///< Where each value of a group is in the plan's order.
};

}  // namespace

std::optional<PolyphasePlan> plan_polyphase(const LinearFilter& filter, std::size_t lanes) {
    return Planner(filter).plan(lanes);
}

}  // namespace qddc
