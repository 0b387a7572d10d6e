#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "stage/rate.h"
#include "stage/response.h"

// Finds where filters in series pass most. A chain can have 10^12 lobes, far too many for a grid, so the search halves
// a span again and again, and leaves any part in which the filters' own bounds show that no greater peak can lie.

namespace qddc {

/// One stage, as the wanted band meets it.
struct ResponseLink {
    Response response;
    Rate rate;
    SampleFormat input;
    SampleFormat output;
    double period = 1;     ///< Samples of the ADC for each of its inputs.
    double centre_hz = 0;  ///< At its input.
    double sense = 1;      ///< -1 where the spectrum arrives turned round.
    double reference = 1;  ///< Its shape at the centre.

    /// Its shape at an offset from the centre, relative to the centre.
    double at(double offset_hz) const {
        if (!response.shape) return 1;
        return reference == 0 ? NAN : response.shape->at(centre_hz + sense * offset_hz) / reference;
    }
};

struct Peak {
    double magnitude = 0;  ///< Not a number if it could not be found.
    double offset_hz = 0;
};

/// Band k reaches `edge_hz` to both sides of `offset_hz` + k * `spacing_hz`. Links `first_link` to `last_link` see a
/// tone where it is. The others see it at its place within its band, as if that were the wanted one.
struct Bands {
    double spacing_hz = 0;
    double offset_hz = 0;
    double edge_hz = 0;
    std::int64_t first = 0;
    std::int64_t last = 0;
    std::size_t first_link = 0;
    std::size_t last_link = SIZE_MAX;
    double least = 0;  ///< No weaker peak is of interest.
};

Peak strongest(const std::vector<ResponseLink>& links, const Bands& bands);

/// The same for all offsets between two, both included.
Peak strongest(const std::vector<ResponseLink>& links, double low_hz, double high_hz);

/// The least and the greatest magnitude over a span of not too many lobes.
std::pair<double, double> extremes(const std::vector<ResponseLink>& links, double low_hz, double high_hz);

}  // namespace qddc
