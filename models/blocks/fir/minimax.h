#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "blocks/fir/tolerances.h"

namespace qddc {

/// Symmetric taps: an odd or an even number, or a half-band's, whose middle is 1/2 and whose every other tap is 0.
enum class Symmetry { odd, even, half_band };

/// The taps of a filter with so many coefficients to choose.
int tap_count(Symmetry symmetry, int coefficients);

/// Finds the symmetric FIR with the least error against some tolerances, while any of its coefficients are held at
/// given values. Coefficients are counted from the middle outwards.
///
/// This is a linear programme, solved by the dual simplex method: a reference of one limit more than there are
/// coefficients is met exactly, and a broken limit replaces one of them until none is left. The error only rises on the
/// way, so a search can give up early, and a copy carries on from where the original was.
class MinimaxFit {
public:
    /// The multiplications that it and its copies do are added to `work`.
    MinimaxFit(const Tolerances& tolerances, Symmetry symmetry, int coefficients, double& work);

    /// False if the error is above `most_error`, or doubles are too coarse to find it.
    bool solve(double most_error);

    int size() const { return static_cast<int>(point_.size()) - 1; }
    double error() const { return point_.back(); }
    double coefficient(int k) const { return point_[k]; }
    std::vector<double> taps() const;

    /// These take effect at the next solve().
    void hold(int k, double value);
    void hold_gain_at_dc();
    std::optional<double> held(int k) const { return held_[k]; }

    /// How much holding a coefficient at this value would add to the error, at the least.
    double least_rise(int k, double value) const;

    /// Holds each free coefficient in turn at a multiple of `step`, and lets the rest make up for it.
    /// False if that takes the error above `most_error`.
    bool round_in_turn(double step, double most_error);

    /// The same with each at its nearest multiple, which needs a finer step but far less work.
    bool round_at_once(double step, double most_error);

private:
    struct Grid;
    using Vector = std::vector<double>;

    /// One side of a limit of the grid or, past those, of a held coefficient or of the held gain.
    struct Side {
        std::size_t limit = 0;
        double sign = 1;
    };

    /// A side as `factors` . point <= `bound`. A break counts in multiples of `scale`.
    struct Inequality {
        Side side;
        Vector factors;
        double bound = 0;
        double scale = 1;
    };

    Inequality inequality(Side side) const;
    double scale_of(const Tolerance& limit) const;
    double excess(const Inequality& row) const;
    Vector shares_of(const Inequality& row) const;
    std::optional<std::size_t> leaving(const Vector& shares) const;
    void replace(std::size_t place, const Vector& shares);
    bool invert_reference();
    double refine();
    std::vector<Inequality> broken_limits() const;

    std::shared_ptr<const Grid> grid_;
    double* work_;
    std::vector<Side> reference_;
    std::vector<Vector> inverse_;              ///< How the point moves with the bound of each side in the reference.
    Vector point_;                             ///< The coefficients, and then the error.
    std::vector<std::optional<double>> held_;  ///< For each coefficient, and then for the gain at DC.
    bool is_sound_ = false;
};

}  // namespace qddc
