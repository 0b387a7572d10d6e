#include "verify/vectors/steering.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "stage/rounding.h"

namespace qddc {
namespace {

constexpr std::size_t least_moves = 48;
constexpr std::size_t most_doublings_of_moves = 4;
constexpr std::uint64_t work_of_a_measurement = 64;
constexpr std::uint64_t work_of_a_pair = 16;

class LastValue final : public Witness {
public:
    explicit LastValue(const Spot& spot) : spot_(spot) {}

    void see(std::size_t site, int rail, const Register& value, const Register& error) override {
        if (site == spot_.site && rail == spot_.rail) seen = {value, error};
    }

    std::optional<std::pair<Register, Register>> seen;

private:
    const Spot& spot_;
};

double to_double(const BigInteger& value) {
    return value.convert_to<double>();
}

std::uint64_t low_bits(const BigInteger& value, const SiteRule& rule) {
    return wrap(value, std::min(rule.tie_bits(), 64), false).convert_to<std::uint64_t>();
}

}  // namespace

std::optional<BigInteger> Steering::measure(const Probe& at_first, const Spot& spot, const Signal& codes,
                                            std::size_t first) const {
    LastValue last(spot);
    Probe probe = at_first.part(0, spot.stage + 1);
    probe.watch(spot.stage, &last);
    probe.run(Signal(codes.begin() + static_cast<std::ptrdiff_t>(first), codes.end()));
    work_ += work_of_a_measurement;
    return last.seen ? std::optional(spot.rule.argument(last.seen->first, last.seen->second)) : std::nullopt;
}

std::optional<Steering::Shot> Steering::first_shot(const Probe& from, const Spot& spot, SiteEvent tie,
                                                   std::size_t attempt) {
    // Some lead lets an oscillator come to other phases.
    const std::size_t least = noise_.any_size_below(1 + 4 * attempt) + drive_.reach(spot.stage).span;
    if (attempt % 4 == 3) {
        // Behind a multiplier ties are far apart, and only a strong input reaches one.
        const Signal peak = drive_.peak(from, spot.stage, spot.rail, noise_.below(2) == 0 ? -1 : 1, least);
        const auto quiet = measure(from, spot, noise_.scaled(peak, 0));
        const auto loud = measure(from, spot, noise_.scaled(peak, 0.5));
        const auto target = quiet && loud && quiet != loud ? spot.rule.tie_near(*loud, tie) : std::nullopt;
        if (!target) return std::nullopt;
        Signal codes =
            noise_.scaled(peak, std::clamp(0.5 * to_double(*target - *quiet) / to_double(*loud - *quiet), -1.0, 1.0));
        const auto argument = measure(from, spot, codes);
        return argument ? std::optional(Shot{std::move(codes), *argument}) : std::nullopt;
    }
    std::optional<Shot> best;
    BigInteger least_distance;
    for (int draw = 0; draw < 4; ++draw) {
        Signal codes = noise_.at_any_level(drive_.burst_samples(from, spot.stage, least));
        const auto argument = measure(from, spot, codes);
        const auto target = argument ? spot.rule.tie_near(*argument, tie) : std::nullopt;
        if (!target || (best && abs(*target - *argument) >= least_distance)) continue;
        least_distance = abs(*target - *argument);
        best = Shot{std::move(codes), *argument};
    }
    return best;
}

void Steering::approach(const Probe& from, const Spot& spot, const BigInteger& target, Shot& shot) const {
    const Reach& reach = drive_.reach(spot.stage);
    const std::size_t newest = shot.codes.size() - 1 - reach.delay;
    Probe before = from.part(0, spot.stage + 1);
    std::size_t done = 0;
    // Neighbours come in pairs, since a mixer may pass only every other code to this rail.
    bool is_second = false;
    for (std::size_t age = reach.span * 2 / 3; shot.argument != target; is_second = !is_second) {
        const std::size_t place = newest - age;
        before.run(Signal(&shot.codes[done], &shot.codes[place]));
        done = place;
        for (int rail = 0; rail < adc_.output.channels(); ++rail) {
            Sample& code = part(shot.codes[place], rail);
            const Sample start = code;
            Sample best = code;
            const auto try_code = [&](double wanted) {
                code = std::llround(std::clamp(wanted, double(adc_.min_code()), double(adc_.max_code())));
                if (!adc_.has_code(code)) code = -start;
                const auto argument = code == start ? std::nullopt : measure(before, spot, shot.codes, place);
                if (argument && abs(*argument - target) < abs(shot.argument - target))
                    std::tie(best, shot.argument) = std::pair(code, *argument);
                return argument;
            };
            const BigInteger first = shot.argument;
            const Sample step = 1 + (adc_.max_code() - adc_.min_code()) / Sample(age % 3 == 0 ? 64 : 4);
            const auto moved =
                try_code(static_cast<double>(start + step > adc_.max_code() ? start - step : start + step));
            if (moved && *moved != first)
                try_code(double(start) + double(code - start) * to_double(target - first) / to_double(*moved - first));
            code = best;
        }
        if (age == 0) break;
        age -= is_second ? 1 + age / 5 : 1;
    }
}

std::vector<Steering::Move> Steering::measured_moves(const Probe& from, const Spot& spot, const Shot& shot,
                                                     std::size_t count) {
    const Reach& reach = drive_.reach(spot.stage);
    const std::size_t newest = shot.codes.size() - 1 - reach.delay;
    std::vector<Move> moves = {{0, 0, 0, 0}};
    std::set<std::uint64_t> effects = {0};
    Signal codes = shot.codes;
    for (std::size_t draw = 0; draw < 2 * count && moves.size() < count; ++draw) {
        // Changes near the two ends meet in no rounding, so their effects add exactly.
        const std::size_t inwards = draw % 3 == 2 ? noise_.below(reach.span) : noise_.any_size_below(reach.span);
        const std::size_t place = draw % 3 == 0 ? newest - inwards : newest + 1 - reach.span + inwards;
        const auto rail = static_cast<int>(noise_.below(adc_.output.channels()));
        const auto size = static_cast<Sample>(1 + noise_.any_size_below(adc_.max_code() - adc_.min_code()));
        const Sample by = noise_.below(2) == 0 ? size : -size;
        Sample& code = part(codes[place], rail);
        if (!adc_.has_code(code + by)) continue;
        code += by;
        const auto argument = measure(from, spot, codes);
        code -= by;
        const std::uint64_t effect = argument ? low_bits(*argument - shot.argument, spot.rule) : 0;
        if (effects.insert(effect).second) moves.push_back({place, rail, by, effect});
    }
    return moves;
}

bool Steering::land(const Probe& from, const Spot& spot, SiteEvent tie, const BigInteger& target, std::size_t count,
                    Shot& shot) {
    // The first move does nothing, so two pairs stand for up to four moves, and the fewest come first.
    const std::vector<Move> moves = measured_moves(from, spot, shot, count);
    const std::uint64_t mask = low_bits(-1, spot.rule);
    const std::uint64_t wanted = low_bits(target - shot.argument, spot.rule);
    std::vector<std::tuple<std::uint64_t, std::uint32_t, std::uint32_t>> pairs;
    for (std::uint32_t a = 0; a < moves.size(); ++a) {
        for (std::uint32_t b = a; b < moves.size(); ++b)
            pairs.emplace_back((moves[a].effect + moves[b].effect) & mask, a, b);
    }
    std::sort(pairs.begin(), pairs.end());
    work_ += work_of_a_pair * pairs.size();

    const auto lands = [&](std::initializer_list<std::uint32_t> chosen) {
        Signal codes = shot.codes;
        for (const std::uint32_t k : chosen) {
            if (!adc_.has_code(part(codes[moves[k].place], moves[k].rail) += moves[k].by)) return false;
        }
        const auto argument = measure(from, spot, codes);
        if (!argument || !spot.rule.events(*argument)[tie]) return false;
        shot = {std::move(codes), *argument};
        return true;
    };
    std::size_t tried = 0;
    for (std::uint32_t a = 0; a < moves.size(); ++a) {
        for (std::uint32_t b = a; b < moves.size(); ++b) {
            const std::uint64_t rest = (wanted - moves[a].effect - moves[b].effect) & mask;
            for (auto other = std::lower_bound(pairs.begin(), pairs.end(), std::tuple(rest, b, b));
                 other != pairs.end() && std::get<0>(*other) == rest; ++other) {
                if (lands({a, b, std::get<1>(*other), std::get<2>(*other)})) return true;
                if (++tried == 2 * count) return false;
            }
        }
    }
    return false;
}

std::optional<Signal> Steering::to_tie(const Probe& from, const Spot& spot, SiteEvent tie, std::size_t attempt) {
    auto shot = first_shot(from, spot, tie, attempt);
    const auto target = shot ? spot.rule.tie_near(shot->argument, tie) : std::nullopt;
    if (!target) return std::nullopt;
    approach(from, spot, *target, *shot);
    if (spot.rule.events(shot->argument)[tie]) return shot->codes;
    // Four of n moves have about n^4 / 24 sums, which must cover every remainder many times over.
    const auto needed = static_cast<std::size_t>(std::max(spot.rule.tie_bits() / 4 - 2, 0));
    const std::size_t moves = least_moves << std::min({attempt / 2, needed, most_doublings_of_moves});
    return land(from, spot, tie, *target, moves, *shot) ? std::optional(shot->codes) : std::nullopt;
}

Signal Steering::to_edge(const Probe& from, const Spot& spot) {
    Shot shot{noise_.of_any_kind(drive_.burst_samples(from, spot.stage, drive_.reach(spot.stage).span + 1)), 0};
    if (const auto argument = measure(from, spot, shot.codes)) {
        shot.argument = *argument;
        approach(from, spot, spot.rule.edge_near(*argument), shot);
    }
    return shot.codes;
}

}  // namespace qddc
