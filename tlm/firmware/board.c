#include "board.h"

static qddc_rx receiver;
static volatile uint32_t events;

void board_print(const char* text) {
    while (*text != '\0') board_write(BOARD_CONSOLE + CONSOLE_CHARACTER, (uint8_t)*text++);
}

void board_print_number(int64_t number) {
    char text[21];
    char* first = text + sizeof text;
    uint64_t rest = number < 0 ? -(uint64_t)number : (uint64_t)number;
    *--first = '\0';
    do {
        *--first = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest > 0);
    if (number < 0) *--first = '-';
    board_print(first);
}

static uint32_t read_receiver(void* context, uint32_t offset) {
    (void)context;
    return board_read(BOARD_RECEIVER + offset);
}

static void write_receiver(void* context, uint32_t offset, uint32_t value) {
    (void)context;
    board_write(BOARD_RECEIVER + offset, value);
}

qddc_rx* board_open_receiver(void) {
    if (qddc_rx_open(&receiver, read_receiver, write_receiver, NULL)) return &receiver;
    board_print("no receiver answers\n");
    return NULL;
}

void firmware_interrupt(void) {
    events |= qddc_rx_acknowledge(&receiver);
}

uint32_t board_await_receiver(void) {
    events = 0;
    qddc_rx_rearm(&receiver);
    while (events == 0) board_sleep();
    return events;
}

void board_record(qddc_rx* rx, const uint32_t* places, size_t samples) {
    if ((rx->format & QDDC_FORMAT_PACKED) != 0) board_write(BOARD_RECORDER + RECORDER_PACKED, 1);
    board_write(BOARD_RECORDER + RECORDER_ADDRESS, BOARD_DMA_MEMORY + 4 * (uint32_t)(places - rx->ring));
    board_write(BOARD_RECORDER + RECORDER_SAMPLES, (uint32_t)samples);
    qddc_rx_release_ring(rx, samples);
}

size_t board_record_ring(qddc_rx* rx) {
    size_t recorded = 0;
    // What the ring holds lies in at most two pieces.
    for (int piece = 0; piece < 2; ++piece) {
        const uint32_t* places;
        const size_t samples = qddc_rx_peek_ring(rx, &places);
        board_record(rx, places, samples);
        recorded += samples;
    }
    return recorded;
}
