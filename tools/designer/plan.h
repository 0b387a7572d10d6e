#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "blocks/fir/minimax.h"

namespace qddc {

inline constexpr std::int64_t max_cic_ratio = 65536;
inline constexpr int max_designed_taps = 1024;
/// More droop than this takes more bits in the last FIR than it saves in taps.
inline constexpr double least_edge_gain = 0.1;

/// A filter on its way from a rough idea to whole coefficients.
struct PlannedFilter {
    enum class Form { cic, half_band, fir };

    Form form = Form::fir;
    int ratio = 1;
    double rate_hz = 0;  ///< The higher of its two rates.

    int stages = 0;  ///< Of a CIC, like the next.
    int delay = 1;

    double guessed_taps = 0;
    /// Of a FIR before the last: the coefficients that it has beyond those that it seems to need, or short of them.
    int extra_coefficients = 0;
    Symmetry symmetry = Symmetry::odd;
    int coefficients = 0;  ///< As MinimaxFit counts them.
    double error = 0;
    std::vector<double> taps{};  ///< Empty until it is fitted, and whole numbers once it is quantised.
    double sum = 1;              ///< Of the taps.

    bool is_cic() const { return form == Form::cic; }
    double low_rate_hz() const { return rate_hz / ratio; }

    /// Its gain at DC, in whole numbers, as a decimator.
    double gain() const;

    /// Its gain at a frequency, over that at DC.
    double at(double hz) const;

    void take_taps(const MinimaxFit& fit, Symmetry of_fit);

    /// "CIC N=5 R=64", "23-tap half-band" or "41-tap FIR /2".
    std::string text(bool interpolates) const;
};

/// From the highest rate to the lowest. The last filter gives the band its shape, and the others keep aliases off it.
using Plan = std::vector<PlannedFilter>;

/// The gain of the filters from `first` up to, but not including, `end`.
double gain_at(const Plan& plan, std::size_t first, std::size_t end, double hz);

/// For each sample at the lowest rate, if no coefficient turns out to be a power of two.
double planned_multiplies(const Plan& plan);

/// The name of each filter's table.
std::vector<std::string> filter_names(const Plan& plan, bool interpolates);

/// Whether a designed block may be given this name.
bool is_filter_name(const std::string& name);

/// The filters, in the order in which the signal meets them.
std::string plan_text(const Plan& plan, bool interpolates);

}  // namespace qddc
