#include "blocks/cic/cic.h"

#include <algorithm>

#include "stage/big_integer.h"

namespace qddc {
namespace {

BigInteger binomial(long n, long k) {
    BigInteger result = n < k ? 0 : 1;
    for (long j = 1; j <= k; ++j) result = result * (n - k + j) / j;
    return result;
}

/// Hogenauer's F^2: the sum of squares of the impulse response from a stage's input (counted from 0) to the output.
BigInteger noise_gain(const CicDesign& cic, int stage) {
    const long n = cic.stages;
    if (stage >= n) return binomial(2 * (2 * n - stage), 2 * n - stage);
    // The response is (1 - z^-L)^N / (1 - z^-1)^a. Its sum of squares is the middle coefficient of its own square.
    const long a = n - stage;
    const long length = long{cic.decimation} * cic.differential_delay;
    BigInteger sum = 0;
    for (long i = 0; i < n; ++i) {
        sum += (i % 2 == 0 ? 1 : -1) * binomial(2 * n, i) * binomial((n - i) * length + a - 1, 2 * a - 1);
    }
    return abs(sum);
}

}  // namespace

int cic_growth_bits(const CicDesign& cic) {
    return bit_length(
        pow(BigInteger(boxcar_length(cic)), static_cast<unsigned>(cic.stages)) / std::max(cic.interpolation, 1) - 1);
}

std::vector<int> hogenauer_pruning(const CicDesign& cic, int discarded_bits) {
    std::vector<int> totals(2 * static_cast<std::size_t>(cic.stages), 0);
    int total = 0;
    for (int stage = 0; discarded_bits > 0 && stage < 2 * cic.stages; ++stage) {
        // The largest b with 2N * F^2 * 4^b <= 4^D.
        const int noise_bits = (bit_length(2 * cic.stages * noise_gain(cic, stage) - 1) + 1) / 2;
        total = std::max(total, discarded_bits - noise_bits);
        totals[static_cast<std::size_t>(stage)] = total;
    }
    return totals;
}

}  // namespace qddc
