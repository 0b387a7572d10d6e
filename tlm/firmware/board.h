// The demo platform as its firmware sees it.
#pragma once

#include <qddc/driver.h>

#ifdef __cplusplus
extern "C" {
#endif

#define BOARD_DEVICES 0x10000000u
#define BOARD_DEVICE_BYTES 0x10000u
#define BOARD_CONSOLE 0x10000000u
#define BOARD_RECORDER 0x10001000u
#define BOARD_RECEIVER 0x10002000u
#define BOARD_RAM 0x80000000u
#define BOARD_RAM_BYTES 0x1000000u
// The upper half of RAM, which link.ld leaves free for DMA.
#define BOARD_DMA_MEMORY 0x80800000u

// Writing to the console prints a character, or ends the run with a status.
#define CONSOLE_CHARACTER 0x0u
#define CONSOLE_EXIT 0x4u
// Writing a count to the recorder appends that many samples, from the address written before, to --output.
#define RECORDER_ADDRESS 0x0u
#define RECORDER_SAMPLES 0x4u
// 1 says that the next of those are packed, as OPTIONS.PACK makes them.
#define RECORDER_PACKED 0x8u

// What each processor supplies: start.S for RV32, and host_processor.cpp.
uint32_t board_read(uint32_t address);
void board_write(uint32_t address, uint32_t value);
void* board_memory(uint32_t address);
/// Waits for the interrupt line, and runs firmware_interrupt(), which runs at no other time.
void board_sleep(void);

// What board.c builds on that.
void board_print(const char* text);
void board_print_number(int64_t number);
/// The board's receiver, after a reset. Null, with a word on the console, if it does not answer.
qddc_rx* board_open_receiver(void);
/// Sleeps until the receiver interrupts, and returns the bits of its IRQ_STATUS.
uint32_t board_await_receiver(void);
/// Gives the oldest `samples` of a ring at BOARD_DMA_MEMORY to the recorder, and then back to DMA.
void board_record(qddc_rx* rx, const uint32_t* places, size_t samples);
/// The same for all that the ring holds. Returns how many.
size_t board_record_ring(qddc_rx* rx);
void firmware_interrupt(void);

/// What a firmware supplies. 0 means success.
int firmware_main(void);

#ifdef __cplusplus
}
#endif
