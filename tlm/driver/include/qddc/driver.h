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
    uint32_t sample_words;  ///< 32-bit words in a sample, with all its streams.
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

/// Channel 0 (I) or 1 (Q) of a sample; each further stream adds 2. A real sample's Q is 0.
int64_t qddc_rx_value(const qddc_rx* rx, const uint32_t* sample, unsigned channel);

/// For the interrupt handler: lowers the line, and returns the bits of IRQ_STATUS. No more interrupts come until
/// qddc_rx_rearm(), so the samples can be taken outside the handler.
uint32_t qddc_rx_acknowledge(const qddc_rx* rx);
void qddc_rx_rearm(const qddc_rx* rx);

// The rest needs CAPABILITIES.LIVE. Sample numbers are the ADC's, which no reset or start clears.

/// From the next start, I and Q share a word, or do not. False if they cannot. Call it while the device is stopped.
bool qddc_rx_pack(qddc_rx* rx, bool packed);

/// As a sample number: as soon as it can be.
#define QDDC_AT_ONCE 0u

/// Makes qddc_rx_start() begin at this sample of a free-running ADC, and fail if that is past.
void qddc_rx_set_start(const qddc_rx* rx, uint64_t sample);

uint64_t qddc_rx_output_rate_millihertz(const qddc_rx* rx);

enum { QDDC_KNOB_PHASE_STEP, QDDC_KNOB_PHASE_OFFSET, QDDC_KNOB_MULTIPLY, QDDC_KNOB_SHIFT, QDDC_KNOB_ANALOG_GAIN };

/// Names a knob of a block, as SELECT does. Block 0 is the ADC, whose one knob is the analog gain in 0.001 dB.
/// For a multiply or a shift, `index` is the output step. For a phase, it is 0 for all streams, or k + 1 for stream k.
uint32_t qddc_rx_knob(unsigned block, unsigned knob, unsigned index);

typedef struct {
    int64_t designed;          ///< Its value in the design.
    uint32_t phase_bits;       ///< Its block's; a phase step is in units of the block's rate over 2^phase_bits.
    uint64_t rate_millihertz;  ///< At its block's output.
} qddc_rx_knob_info;

/// False if there is no such knob, or it cannot change.
bool qddc_rx_describe(const qddc_rx* rx, uint32_t knob, qddc_rx_knob_info* info);

/// Gives a knob a value from `sample`, or at once if that is past. `*applied` is the sample at which it applies.
/// False if it is refused.
bool qddc_rx_change(const qddc_rx* rx, uint32_t knob, int64_t value, uint64_t sample, uint64_t* applied);

enum { QDDC_METER_ADC = QDDC_REG_ADC_WINDOW, QDDC_METER_OUTPUT = QDDC_REG_OUTPUT_WINDOW };

/// Starts to measure the mean power of one window after another, each of up to 2^24 - 1 samples. 0 stops it.
void qddc_rx_start_meter(const qddc_rx* rx, uint32_t meter, uint32_t window_samples);

/// If the meter's count of windows is no longer `*windows`, updates that, gives the latest power and returns true.
/// Full scale squared is 2^60.
bool qddc_rx_read_meter(const qddc_rx* rx, uint32_t meter, uint32_t* windows, uint64_t* power);

#ifdef __cplusplus
}
#endif
