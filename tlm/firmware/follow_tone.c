// Keeps a drifting tone at DC by retuning the chain's first block, which must be an oscillator named mixer, and records
// the output. It prints its changes as [[changes]], so that `qddc run` can repeat the run.
#include "board.h"

enum { oscillator_block = 1, record_samples = 64, ring_records = 256 };

static double magnitude(double value) {
    return value < 0 ? -value : value;
}

/// About how far the signal turns from one sample to the next, in turns. It is exact at 0, and always of the right
/// sign.
static double turn_of(const qddc_rx* rx, const uint32_t* samples) {
    const unsigned bits = rx->format & QDDC_FORMAT_BITS;
    const unsigned dropped = bits > 24 ? bits - 24 : 0;
    int64_t along = 0;
    int64_t across = 0;
    int32_t last_i = 0;
    int32_t last_q = 0;
    for (int n = 0; n < record_samples; ++n, samples += rx->sample_words) {
        const int32_t i = (int32_t)(qddc_rx_value(rx, samples, 0) >> dropped);
        const int32_t q = (int32_t)(qddc_rx_value(rx, samples, 1) >> dropped);
        along += (int64_t)i * last_i + (int64_t)q * last_q;
        across += (int64_t)q * last_i - (int64_t)i * last_q;
        last_i = i;
        last_q = q;
    }
    const double size = magnitude((double)along) + magnitude((double)across);
    return size == 0 ? 0 : (double)across / size / 6.283185307179586;
}

static void print_change(uint64_t sample, int64_t step) {
    board_print("[[changes]]\nsample = ");
    board_print_number((int64_t)sample);
    board_print("\nkey = \"mixer.phase_step\"\nvalue = ");
    board_print_number(step);
    board_print("\n");
}

int firmware_main(void) {
    qddc_rx* rx = board_open_receiver();
    if (rx == NULL) return 1;
    const uint32_t knob = qddc_rx_knob(oscillator_block, QDDC_KNOB_PHASE_STEP, 0);
    qddc_rx_knob_info info;
    if (!qddc_rx_describe(rx, knob, &info)) {
        board_print("the first block has no oscillator; set mixer.shift to a frequency\n");
        return 1;
    }
    const double decimation = (double)info.rate_millihertz / (double)qddc_rx_output_rate_millihertz(rx);
    const int64_t whole_turn = (int64_t)1 << info.phase_bits;

    const uint32_t ring_bytes = 4 * rx->sample_words * record_samples * ring_records;
    const qddc_rx_ring ring = {board_memory(BOARD_DMA_MEMORY), BOARD_DMA_MEMORY, ring_bytes, false};
    board_write(BOARD_RECEIVER + QDDC_REG_RING_BURST, record_samples);
    if (!qddc_rx_start(rx, &ring, 0)) return 1;

    // A loop of the second order, so that a steady drift leaves no error.
    double step = (double)info.designed;
    double drift = 0;
    for (uint64_t records = 0;;) {
        const bool running = qddc_rx_running(rx);
        const uint32_t* samples;
        if (qddc_rx_peek_ring(rx, &samples) < record_samples) {
            if (running) continue;
            board_record_ring(rx);
            return 0;
        }
        const double error = turn_of(rx, samples) / decimation * (double)whole_turn;
        board_record(rx, samples, record_samples);
        drift += 0.05 * error;
        step -= 0.35 * error + drift;

        // It applies half a record later, whenever the processor comes to write it.
        const uint64_t sample = (uint64_t)(((double)++records + 0.5) * record_samples * decimation);
        const int64_t value = (int64_t)step & (whole_turn - 1);
        uint64_t applied;
        if (!qddc_rx_change(rx, knob, value, sample, &applied)) return 1;
        print_change(applied, value);
    }
}
