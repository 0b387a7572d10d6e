#pragma once

#include <qddc/block_design.h>

#include <memory>
#include <vector>

namespace qddc {

/// The frequency response of a filter with real taps, up to a constant factor. An interpolator's is that of its taps
/// at its stuffed rate, with the ratio of its rates in lowest terms.
class Shape {
public:
    virtual ~Shape() = default;

    double rate_hz = 0;  ///< Of its taps, and so the period of its response.
    double length = 1;   ///< How many taps it has.
    double late = 0;     ///< Positions between its newest tap and its trigger.
    double lobe_hz = 0;  ///< The width of a lobe.

    /// The magnitude.
    virtual double at(double hz) const = 0;

    /// At least the greatest magnitude from `low_hz` to `high_hz`, and not much more where they are close.
    virtual double most(double low_hz, double high_hz) const = 0;

    /// Whether it is known to be exactly 0 somewhere between them.
    virtual bool has_null(double /*low_hz*/, double /*high_hz*/) const { return false; }

    /// The group delay in taps, `late` aside.
    virtual double delay(double hz) const = 0;

    /// Its impulse response, on the scale of at().
    virtual std::vector<double> taps() const = 0;
};

/// What one block does to a small tone.
struct Response {
    double gain = 1;  ///< From LSBs to LSBs, where the shape is 1. It is negative if the block negates.
    std::shared_ptr<const Shape> shape{};  ///< Null if it is flat.
    bool mixes = false;
    double shift_hz = 0;
    /// The share of a tone that it also moves by -`shift_hz`. That brings a real tone's other half to the same place.
    double mirrored = 1;
    bool inverts = false;    ///< Whether it turns the spectrum round.
    bool blocks_dc = false;  ///< The notch is not part of the shape.
    double settling = 0;     ///< Positions until it has forgotten its start.
};

/// The factor by which some steps scale a value.
double steps_gain(const std::vector<OutputStep>& steps);

}  // namespace qddc
