// Captures the whole input by DMA, and hands it to the recorder.
#include "board.h"

enum { ring_bytes = 512 * 1024 };

static uint64_t record_ring(qddc_rx* rx) {
    uint64_t recorded = 0;
    // What the ring holds lies in at most two pieces.
    for (int piece = 0; piece < 2; ++piece) {
        const uint32_t* places;
        const size_t samples = qddc_rx_peek_ring(rx, &places);
        board_write(BOARD_RECORDER + RECORDER_ADDRESS, BOARD_DMA_MEMORY + 4 * (uint32_t)(places - rx->ring));
        board_write(BOARD_RECORDER + RECORDER_SAMPLES, (uint32_t)samples);
        qddc_rx_release_ring(rx, samples);
        recorded += samples;
    }
    return recorded;
}

int firmware_main(void) {
    qddc_rx* rx = board_open_receiver();
    if (rx == NULL) return 1;
    const qddc_rx_ring ring = {board_memory(BOARD_DMA_MEMORY), BOARD_DMA_MEMORY, ring_bytes, false};
    const uint32_t quarter_of_ring = ring_bytes / (4 * rx->sample_words) / 4;
    if (!qddc_rx_start(rx, &ring, quarter_of_ring)) return 1;

    uint64_t captured = 0;
    for (uint32_t events = 0; (events & QDDC_IRQ_STATUS_END) == 0;) {
        events = board_await_receiver();
        if ((events & QDDC_IRQ_STATUS_DMA_ERROR) != 0) {
            board_print("the bus refused a DMA write\n");
            return 1;
        }
        captured += record_ring(rx);
    }
    board_print("captured ");
    board_print_number((int64_t)captured);
    board_print(" samples\n");
    return 0;
}
