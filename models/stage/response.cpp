#include "stage/response.h"

#include <cmath>

namespace qddc {

double steps_gain(const std::vector<OutputStep>& steps) {
    double gain = 1;
    for (const auto& step : steps) gain *= std::ldexp(static_cast<double>(step.multiply), -step.shift);
    return gain;
}

}  // namespace qddc
