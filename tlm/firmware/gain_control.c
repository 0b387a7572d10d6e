// Holds the ADC's level at -12 dBFS with the analog gain, and records the output.
// It prints its changes as [[changes]], so that `qddc run` can repeat the run.
#include "board.h"

enum { window_samples = 1024, ring_bytes = 512 * 1024 };

// In steps of 0.001 dB, as the gain is.
enum { wanted_level = -12000, tolerance = 250, most_gain = 60000, decibels_a_bit = 3010 };

/// The level of a reading of a power meter, relative to full scale squared.
static int32_t level_of(uint64_t power) {
    if (power == 0) return -60 * decibels_a_bit;
    int32_t whole_bits = 3;
    for (; power >> 63 == 0; power <<= 1) --whole_bits;
    // Each squaring of the mantissa, which is from 1 to 2, shows one more bit of its logarithm.
    int32_t fraction = 0;
    uint64_t mantissa = power >> 32;
    for (int bit = 0; bit < 10; ++bit) {
        mantissa = mantissa * mantissa >> 31;
        fraction = 2 * fraction + (int32_t)(mantissa >> 32);
        mantissa >>= mantissa >> 32;
    }
    return whole_bits * decibels_a_bit + fraction * decibels_a_bit / 1024;
}

static void print_change(uint64_t sample, int32_t gain) {
    board_print("[[changes]]\nsample = ");
    board_print_number((int64_t)sample);
    board_print("\nkey = \"adc.input_gain_db\"\nvalue = ");
    board_print_number(gain);
    board_print("e-3\n");
}

int firmware_main(void) {
    qddc_rx* rx = board_open_receiver();
    if (rx == NULL) return 1;
    const uint32_t knob = qddc_rx_knob(0, QDDC_KNOB_ANALOG_GAIN, 0);
    qddc_rx_knob_info info;
    if (!qddc_rx_describe(rx, knob, &info)) {
        board_print("the input is ADC codes, so it has no analog gain; use the stimulus, or --analog\n");
        return 1;
    }
    // A real tone has half the power of its amplitude.
    const int32_t wanted =
        wanted_level -
        ((qddc_rx_register(rx, QDDC_REG_CAPABILITIES) & QDDC_CAPABILITIES_COMPLEX_ADC) != 0 ? 0 : decibels_a_bit);
    int32_t gain = (int32_t)info.designed;

    const qddc_rx_ring ring = {board_memory(BOARD_DMA_MEMORY), BOARD_DMA_MEMORY, ring_bytes, false};
    qddc_rx_start_meter(rx, QDDC_METER_ADC, window_samples);
    if (!qddc_rx_start(rx, &ring, 0)) return 1;
    uint32_t windows = 0;
    for (bool running = true; running;) {
        running = qddc_rx_running(rx);
        board_record_ring(rx);
        uint64_t power;
        if (!qddc_rx_read_meter(rx, QDDC_METER_ADC, &windows, &power)) continue;

        // While the ADC clips, the error reads too low, and it takes a few windows to come down.
        int32_t next = gain + wanted - level_of(power);
        next = next > most_gain ? most_gain : next < -most_gain ? -most_gain : next;
        if (next - gain <= tolerance && gain - next <= tolerance) continue;
        uint64_t applied;
        if (!qddc_rx_change(rx, knob, gain = next, QDDC_AT_ONCE, &applied)) return 1;
        qddc_rx_start_meter(rx, QDDC_METER_ADC, window_samples);
        windows = 0;
        print_change(applied, gain);
    }
    return 0;
}
