#include "systemc/timebase.h"

#include <algorithm>
#include <cmath>

#include "systemc/systemc_version.h"

namespace qddc {

Timebase::Timebase(double frequency_hz) {
    const long double steps_a_second =
        std::pow(10.0L, -std::round(std::log10(sc_core::sc_get_time_resolution().to_seconds())));
    period_ = static_cast<__uint128_t>(std::ldexp(std::min(steps_a_second / frequency_hz, 0x1p62L), 64));
    last_edge_ = static_cast<std::uint64_t>(std::min((__uint128_t{1} << 127) / period_, __uint128_t{1} << 63));
}

std::uint64_t Timebase::steps_of(std::uint64_t edge) const {
    return static_cast<std::uint64_t>((period_ * std::min(edge, last_edge_) + (__uint128_t{1} << 63)) >> 64);
}

sc_core::sc_time Timebase::time_of(std::uint64_t edge) const {
    return sc_core::sc_time::from_value(steps_of(edge));
}

std::uint64_t Timebase::edges_by(const sc_core::sc_time& time) const {
    const __uint128_t rounds_to_time = (__uint128_t{time.value()} << 64) + (__uint128_t{1} << 63) - 1;
    return static_cast<std::uint64_t>(std::min<__uint128_t>(rounds_to_time / period_, last_edge_)) + 1;
}

}  // namespace qddc
