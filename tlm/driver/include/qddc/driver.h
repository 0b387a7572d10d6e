// A freestanding C99 driver for the qddc peripheral. It allocates nothing and keeps no global state.
#pragma once

#include <qddc/registers.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/// How the driver reaches the registers. Each access must be ordered with the memory accesses around it.
typedef uint32_t qddc_rx_read_fn(void* context, uint32_t offset);
typedef void qddc_rx_write_fn(void* context, uint32_t offset, uint32_t value);

/// Those for memory-mapped registers, where `context` is their base address.
qddc_rx_read_fn qddc_rx_mapped_read;
qddc_rx_write_fn qddc_rx_mapped_write;

typedef struct {
    qddc_rx_read_fn* read;
    qddc_rx_write_fn* write;
    void* context;
    uint32_t format;        ///< The FORMAT register.
    uint32_t sample_words;  ///< 32-bit words in a sample.
    const uint32_t* ring;
    uint32_t ring_size;
    uint32_t place_words;  ///< Words in a place of the ring: a sample, after its timestamp if it has one.
    uint32_t tail;
} qddc_rx;

/// The registers of the same names say what these mean.
typedef struct {
    uint32_t shift;
    uint64_t phase_step;
    uint64_t start_phase;
    uint32_t decimation;
    int32_t scale;
} qddc_rx_settings;

/// Memory for DMA, which must be coherent with the processor's view of it.
typedef struct {
    const uint32_t* memory;
    uint64_t bus_address;
    uint32_t bytes;
    bool stamped;  ///< Each sample follows the two words of its timestamp.
} qddc_rx_ring;

/// Finds the device and resets it. False if it is not there, or has another version of the map.
bool qddc_rx_open(qddc_rx* rx, qddc_rx_read_fn* read, qddc_rx_write_fn* write, void* context);

uint32_t qddc_rx_register(const qddc_rx* rx, uint32_t offset);
/// A _LO register with its _HI.
uint64_t qddc_rx_register_pair(const qddc_rx* rx, uint32_t low_offset);

void qddc_rx_get_settings(const qddc_rx* rx, qddc_rx_settings* settings);
/// They take effect at the next start. False, with nothing changed, if one does not fit its register.
/// `phase_step` always fits: it wraps, as a phase does.
bool qddc_rx_set_settings(const qddc_rx* rx, const qddc_rx_settings* settings);

/// Starts afresh, into `ring`, or into the FIFO if that is null. False if the device refuses the settings or the ring.
/// With a `watermark` of 0 there are no interrupts. Otherwise one comes when so many samples wait, and at the end, an
/// overrun or a DMA error.
bool qddc_rx_start(qddc_rx* rx, const qddc_rx_ring* ring, uint32_t watermark);
void qddc_rx_stop(const qddc_rx* rx);

/// Whether more samples may come. Ask before taking what is there, or the last ones can be missed.
bool qddc_rx_running(const qddc_rx* rx);

/// Takes up to `samples` from the FIFO without waiting, and returns how many. They are consecutive outputs, of which
/// the first has the number `*timestamp`.
size_t qddc_rx_read_fifo(const qddc_rx* rx, uint32_t* words, size_t samples, uint64_t* timestamp);

/// Points `*places` at the oldest samples in the ring, and returns how many lie there in one piece.
size_t qddc_rx_peek_ring(const qddc_rx* rx, const uint32_t** places);
/// Gives that many, or fewer, back to DMA.
void qddc_rx_release_ring(qddc_rx* rx, size_t samples);

/// Channel 0 (I) or 1 (Q) of a sample. A real sample's Q is 0.
int64_t qddc_rx_value(const qddc_rx* rx, const uint32_t* sample, unsigned channel);

/// For the interrupt handler: lowers the line, and returns the bits of IRQ_STATUS. No more interrupts come until
/// qddc_rx_rearm(), so the samples can be taken outside the handler.
uint32_t qddc_rx_acknowledge(const qddc_rx* rx);
void qddc_rx_rearm(const qddc_rx* rx);

#ifdef __cplusplus
}
#endif
