#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "blocks/fir/coefficients.h"
#include "blocks/fir/equiripple.h"

// The keys of a FIR that is designed from `taps`.

namespace qddc {
namespace {

enum class Method { least_squares, minimax, half_band };

constexpr int max_taps = 512;
constexpr double default_ripple_db = 0.1;
/// Without a mask, an error in the stopband counts so many times one in the band.
constexpr double ripple_over_stopband = 10;
/// How many periods of its response a FIR looks along the mask, over all the mask's steps.
constexpr double periods_in_view = 64;

/// What the three methods share.
struct Request {
    const Field& table;
    const Surroundings& surroundings;
    int taps;
    int coefficient_bits;
    int interpolation;
    double rate_hz;    ///< Of the taps.
    double lowest_hz;  ///< The lower of the input's rate and the output's.
    double edge_hz;

    double stopband_hz(double fallback_hz) const {
        return table["stopband"].quantity(Unit::hertz, edge_hz, rate_hz / 2, fallback_hz);
    }
};

std::optional<Compensator> by_least_squares(const Request& request) {
    if (request.table["interpolation"]) {
        request.table["interpolation"].fail(
            R"(least squares designs no interpolator; set method to "minimax" or "half_band", or give coefficients)");
    }
    return design_compensator({request.rate_hz, request.edge_hz,
                               [&](double hz) { return request.surroundings.response(hz); }, request.taps,
                               request.coefficient_bits, request.stopband_hz(request.lowest_hz - request.edge_hz)});
}

/// The chain's mask from where this FIR's stopband starts, or else one step of the FIR's own.
Mask mask_of(const Request& request, double ripple_db) {
    Mask mask = request.surroundings.mask;
    if (mask.empty()) {
        const double from_hz = request.stopband_hz(request.lowest_hz - request.edge_hz);
        if (from_hz > request.rate_hz / 2) return {};
        return {{from_hz, ripple_deviation(ripple_db) / ripple_over_stopband}};
    }
    // What does not fold to below the mask's start, a later FIR can still reject, and at a lower rate.
    const bool leaves_some = !request.surroundings.is_last_of_kind && request.interpolation == 1;
    const double first_hz = mask.front().from_hz;
    const double from_hz =
        request.stopband_hz(leaves_some ? std::max(first_hz, request.lowest_hz - first_hz) : first_hz);
    while (mask.size() > 1 && mask[1].from_hz <= from_hz) mask.erase(mask.begin());
    mask.front().from_hz = from_hz;
    return mask;
}

std::optional<Compensator> minimax(const Request& request) {
    FilterGoal goal{
        request.rate_hz, request.edge_hz, request.table["ripple_db"].number(1e-5, 20, default_ripple_db), {}, {}};
    goal.mask = mask_of(request, goal.ripple_db);
    if (!goal.mask.empty() && goal.mask.front().from_hz <= goal.edge_hz) {
        request.table["method"].fail(
            fmt::format("the stopband starts at {}, which is not above the band's edge; narrow analysis.bandwidth, or "
                        "start it later",
                        format_hz(goal.mask.front().from_hz)));
    }
    const bool has_mask = !request.surroundings.mask.empty();
    goal.others = [&](double hz) { return request.surroundings.response(hz); };
    goal.length = request.taps + 16;
    goal.top_hz = std::max(has_mask ? request.surroundings.highest_rate_hz : 0, request.rate_hz) / 2;
    goal.reach_hz = goal.rate_hz * std::max(periods_in_view / static_cast<double>(goal.mask.size() + 1), 1.0);
    return design_equiripple({goal, false, request.taps, request.coefficient_bits, request.interpolation});
}

std::optional<Compensator> half_band(const Request& request) {
    if (request.taps % 4 != 3) {
        const int next = request.taps / 4 * 4 + 3;
        request.table["taps"].fail(fmt::format("a half-band has 3, 7, 11, ... taps; use {}{}",
                                               next > 3 ? fmt::format("{} or ", next - 4) : "", next));
    }
    const double from_hz = request.stopband_hz(request.rate_hz / 2 - request.edge_hz);
    if (from_hz <= request.rate_hz / 4 || from_hz >= request.rate_hz / 2) {
        request.table[request.table["stopband"] ? "stopband" : "method"].fail(
            fmt::format("a half-band's stopband starts between {} and {}, not at {}; {}",
                        format_hz(request.rate_hz / 4), format_hz(request.rate_hz / 2), format_hz(from_hz),
                        request.table["stopband"] ? "move it there" : "narrow analysis.bandwidth"));
    }
    // Its error in the band mirrors that in the stopband, so only the latter is asked for.
    FilterGoal goal{request.rate_hz, request.rate_hz / 2 - from_hz, 1, {{from_hz, ripple_deviation(1)}}, [](double) {
                        return 1.0;
                    }};
    goal.length = request.taps;
    goal.top_hz = goal.reach_hz = request.rate_hz / 2;
    goal.left_hz = from_hz;
    return design_equiripple({goal, true, request.taps, request.coefficient_bits, request.interpolation});
}

}  // namespace

Coefficients designed_coefficients(const Field& table, Surroundings& surroundings, const Rate& rate) {
    if (!table["taps"]) table["taps"].fail("missing; give taps for a designed filter, or coefficients");
    const Method method = table["method"].choice({"least_squares", "minimax", "half_band"}, Method::least_squares);
    if (table["ripple_db"] && method != Method::minimax)
        table["ripple_db"].fail(R"(only method = "minimax" weighs the ripple; use that, or remove this key)");
    const double rate_hz = surroundings.input.rate_hz * static_cast<double>(rate.up);
    const Request request{table,
                          surroundings,
                          table["taps"].small_integer(1, max_taps),
                          table["coefficient_bits"].small_integer(2, 32, default_coefficient_bits),
                          static_cast<int>(rate.up),
                          rate_hz,
                          rate_hz / static_cast<double>(std::max(rate.up, rate.down)),
                          surroundings.bandwidth_hz / 2};
    const auto filter = method == Method::minimax     ? minimax(request)
                        : method == Method::half_band ? half_band(request)
                                                      : by_least_squares(request);
    if (!filter) {
        table["taps"].fail(
            fmt::format("no filter with {}-bit coefficients flattens this band; narrow analysis.bandwidth, or raise "
                        "{}.coefficient_bits",
                        request.coefficient_bits, table.setting().key));
    }
    // Many sets of integers are about equally good, so a stored design must not depend on which one the solver finds.
    if (method != Method::least_squares) {
        for (const char* key : {"taps", "method", "ripple_db", "stopband", "coefficient_bits"})
            surroundings.store(key, "");
        surroundings.store("coefficients", fmt::format("[{}]", fmt::join(filter->coefficients, ", ")));
        surroundings.store("fraction_bits", std::to_string(filter->fraction_bits));
    }
    return {filter->coefficients, filter->fraction_bits};
}

}  // namespace qddc
