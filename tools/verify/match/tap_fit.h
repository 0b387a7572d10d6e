#pragma once

#include <complex>
#include <vector>

#include "stage/rate.h"
#include "verify/match/searches.h"

// A run's outputs as a FIR's, whose input is the output of some design.

namespace qddc {

/// The taps that are fitted: output m has tap k at position `offset` + m * decimation - k.
struct Window {
    std::int64_t offset = 0;
    std::size_t taps = 1;
    int symmetry = 0;  ///< 1 or -1 if each tap is its mirror image times that.
};

/// Where a design's output is most like the run's.
struct TapPeak {
    std::int64_t offset = 0;
    std::complex<double> correlation;
    bool is_significant = false;  ///< Whether it is more than chance gives.
};

/// `front` is the design before the FIR, and `rate` has the FIR's interpolation and decimation.
TapPeak find_peak(Hunt& hunt, const Design& front, const Rate& rate, std::size_t outputs);

/// Whole coefficients that stand for real taps at some scale.
struct Quantised {
    std::vector<std::int64_t> coefficients;
    bool leaves_only_rounding = false;  ///< Whether one rounding explains all that is left.
};

/// Real taps, by least squares over up to `values` of the outputs that have neither clipped nor wrapped.
class TapFit {
public:
    TapFit(Hunt& hunt, const Design& front, const Rate& rate, const Window& window, std::size_t values);

    const Window window;

    /// The RMS error that it would leave in other outputs, in LSBs; infinite if there were too few.
    double error_lsb() const { return error_lsb_; }

    /// That as a share of the outputs' own RMS about their mean.
    double unexplained() const;

    /// The error in bits, with a charge for the outputs that it had to leave out.
    double misfit() const;

    std::vector<double> taps() const;

    /// The standard deviation of a tap's error.
    double doubt() const;

    /// If one rounding is all that is left, no error can pass half an LSB. That says far more than least squares does,
    /// so this moves the taps to the middle of all that obey it. Returns whether it could.
    bool sharpen();

    /// How many sets of whole coefficients would fit by chance at this many of them to an LSB, as a power of 2.
    double chance_fits_log2(double scale) const;

    /// The whole coefficients that suit the fit at this scale, the nearest first.
    std::vector<Quantised> quantised(double scale) const;

private:
    /// A constant, and one that follows the output's sign, take up any rounding's bias. The taps come after them.
    static constexpr std::size_t first_tap = 2;

    const double* row(std::size_t k) const { return &rows_[k * columns_]; }
    double residual(std::size_t k, const std::vector<double>& solution) const;
    void add_rows(const Design& front, const Rate& rate, std::size_t values);
    bool drop_outliers();
    void factor(const std::vector<double>& weights);
    std::vector<double> step_for(const std::vector<double>& pulls) const;
    bool leaves_only_rounding(const std::vector<double>& solution) const;

    template <class Value>
    std::vector<Value> unfolded(const std::vector<Value>& columns) const;

    Hunt& hunt_;
    std::size_t columns_;
    std::vector<double> rows_;
    std::vector<double> outputs_;
    std::size_t offered_rows_ = 0;
    std::vector<double> solution_;
    std::vector<double> root_;  ///< The upper triangular R for which R'R is the solution's precision.
    double variance_ = 1;       ///< Divides that precision.
    double error_lsb_ = INFINITY;
};

}  // namespace qddc
