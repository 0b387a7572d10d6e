// Captures the whole input by DMA, and hands it to the recorder.
#include "board.h"

enum { ring_bytes = 512 * 1024 };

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
        captured += board_record_ring(rx);
    }
    board_print("captured ");
    board_print_number((int64_t)captured);
    board_print(" samples\n");
    return 0;
}
