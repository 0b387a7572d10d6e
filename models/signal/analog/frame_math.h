#pragma once

#include "signal/analog/frame.h"

// Arithmetic that gives the same bits on every processor: it uses only the operations that IEEE 754 rounds exactly,
// in one order, and never the C library's.
namespace qddc {

/// cos(2π·turns), to 1e-15, and exactly 0 at odd quarters of a turn.
double cos_turns(double turns);

/// 10^(db / 20).
double amplitude_of_db(double db);

/// out[n] += amplitude · cos(2π · (start + turns[n] + turns_per_sample · delay[n])).
void add_cosine(Frame& out, double amplitude, double start, const Frame& turns, double turns_per_sample,
                const Frame& delay);

/// Names one of the independent sequences of random numbers that a seed gives.
struct RandomStream {
    enum Use : std::uint32_t { jitter, noise_i, noise_q, band_i, band_q, symbols };

    std::uint64_t seed = 0;
    Use use = jitter;
    std::uint32_t instance = 0;
};

/// Frame `index` of a stream. Word 64w + n is word w of Threefry4x32-12 for the counter {n, 0, index} and the key
/// {seed, use, instance}.
void random_words(FrameOf<std::uint32_t>& out, RandomStream stream, std::uint64_t index);

/// Adds frame `index` of a stream of Gaussian values, whose tails reach 6.6 sigma.
void add_gaussian(Frame& out, double sigma, RandomStream stream, std::uint64_t index);

/// x = scale[n] · x + offset[n].
void scale_and_offset(Frame& x, const double* scale, const double* offset);

/// x += square · v² + cube · v³, where v is x held within ±1.
void add_distortion(Frame& x, double square, double cube);

/// floor(x · mid_scale + bias), held within -mid_scale..mid_scale - 1. Returns whether any had to be held.
bool quantise(const Frame& x, double mid_scale, double bias, FrameOf<std::int32_t>& values);

}  // namespace qddc
