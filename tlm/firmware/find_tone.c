// Prints the frequency of the strongest tone, from the spectrum of one record. It needs no C library.
#include "board.h"

// The first samples are left out: they hold the filters' start-up.
enum { most_points = 2048, least_points = 64, most_left_out = 1024 };

typedef struct {
    double re;
    double im;
} complex_number;

static complex_number turns[most_points];
static complex_number bins[most_points];

static complex_number times(complex_number a, complex_number b) {
    return (complex_number){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/// turns[k] = e^(-2 pi j k / points), from the exponential's series.
static void make_turns(size_t points) {
    complex_number step = {1, 0};
    for (int n = 16; n > 0; --n) {
        step = times(step, (complex_number){0, -6.283185307179586 / (double)points / n});
        step.re += 1;
    }
    turns[0] = (complex_number){1, 0};
    for (size_t k = 1; k < points; ++k) turns[k] = times(turns[k - 1], step);
}

static size_t bit_reversed(size_t index, size_t points) {
    size_t reversed = 0;
    for (size_t bit = 1; bit < points; bit *= 2) reversed = 2 * reversed + ((index & bit) != 0);
    return reversed;
}

/// Fills `bins` with the DFT of the samples under a Hann window.
static void transform(const qddc_rx* rx, const uint32_t* samples, size_t points) {
    make_turns(points);
    for (size_t n = 0; n < points; ++n, samples += rx->sample_words) {
        const double window = 1 - turns[n].re;
        bins[bit_reversed(n, points)] = (complex_number){window * (double)qddc_rx_value(rx, samples, 0),
                                                         window * (double)qddc_rx_value(rx, samples, 1)};
    }
    for (size_t half = 1; half < points; half *= 2) {
        for (size_t k = 0; k < points; ++k) {
            if ((k & half) != 0) continue;
            const complex_number turned = times(bins[k + half], turns[k % half * (points / half / 2)]);
            bins[k + half] = (complex_number){bins[k].re - turned.re, bins[k].im - turned.im};
            bins[k] = (complex_number){bins[k].re + turned.re, bins[k].im + turned.im};
        }
    }
}

static double power(size_t bin) {
    return bins[bin].re * bins[bin].re + bins[bin].im * bins[bin].im;
}

/// The magnitude of one bin relative to a stronger one, by Newton's method.
static double relative_magnitude(size_t bin, size_t peak) {
    const double square = power(bin) / power(peak);
    double root = 1;
    for (int round = 0; round < 40; ++round) root = (root + square / root) / 2;
    return root;
}

/// In turns a sample. A Hann window's three strongest bins give a lone tone's place between them.
static double tone_near(size_t peak, size_t points) {
    const double below = relative_magnitude((peak + points - 1) % points, peak);
    const double above = relative_magnitude((peak + 1) % points, peak);
    const double tone = ((double)peak + 2 * (above - below) / (below + 2 + above)) / (double)points;
    return tone > 0.5 ? tone - 1 : tone;
}

int firmware_main(void) {
    qddc_rx* rx = board_open_receiver();
    if (rx == NULL) return 1;
    const uint32_t wanted = most_left_out + most_points;
    // There is room to spare for what comes before the chain is stopped.
    const qddc_rx_ring ring = {board_memory(BOARD_DMA_MEMORY), BOARD_DMA_MEMORY, 4 << 20, false};
    if (!qddc_rx_start(rx, &ring, wanted)) return 1;
    board_await_receiver();
    const bool has_gaps = qddc_rx_register(rx, QDDC_REG_OVERRUNS) > 0;
    qddc_rx_stop(rx);

    const uint32_t* samples;
    size_t count = qddc_rx_peek_ring(rx, &samples);
    if (count > wanted) count = wanted;
    size_t points = most_points;
    while (3 * points > 2 * count) points /= 2;
    if (has_gaps || points < least_points) {
        board_print(has_gaps ? "samples were lost\n" : "too few samples: a record needs 96 outputs\n");
        return 1;
    }
    transform(rx, samples + (count - points) * rx->sample_words, points);

    // A real signal's spectrum is its own mirror image, and its DC is no tone.
    const bool is_complex = (rx->format & QDDC_FORMAT_COMPLEX) != 0;
    size_t peak = is_complex ? 0 : 2;
    for (size_t bin = peak; bin < (is_complex ? points : points / 2); ++bin) {
        if (power(bin) > power(peak)) peak = bin;
    }
    if (power(peak) == 0) {
        board_print("no tone: the output is silent\n");
        return 0;
    }
    const double tone_hz = tone_near(peak, points) * (double)qddc_rx_output_rate_millihertz(rx) / 1000;
    board_print("strongest tone: ");
    board_print_number((int64_t)(tone_hz + (tone_hz < 0 ? -0.5 : 0.5)));
    board_print(" Hz\n");
    return 0;
}
