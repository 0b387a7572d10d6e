/* The golden model of a qddc design, for any testbench that can call C.
 *
 * With several streams, a sample or an output is a frame: each stream's value in turn, I before Q. Where a call takes a
 * channel, 2k is stream k's I and 2k + 1 its Q.
 *
 * Different models may be used from different threads at once; one model, from one thread at a time. A call that
 * fails changes nothing, returns NULL or -1, and leaves its reason in qddc_last_error(). */
#ifndef QDDC_GOLDEN_H
#define QDDC_GOLDEN_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

typedef struct qddc_model qddc_model;

/* Opens the design whose text this is. */
qddc_model* qddc_open(const char* design_toml);

/* The same, with the hardware's own registers, which qddc_tap() and qddc_set_decimation() need. It is slower. */
qddc_model* qddc_open_tapped(const char* design_toml);

/* Opens a design file, as a tapped model if `tapped` is not 0. */
qddc_model* qddc_open_file(const char* path, int tapped);

/* Why this thread's latest failed call failed. Never NULL; valid until the thread's next failure. */
const char* qddc_last_error(void);

/* One of "input_bits", "input_channels", "input_signed", "output_bits", "output_channels", "output_signed",
 * "input_streams", "output_streams", and "taps": how many qddc_tap() has, which is 0 unless the model is tapped. */
int64_t qddc_property(const qddc_model* model, const char* name);

/* How many outputs the next `samples` samples will trigger. */
int64_t qddc_outputs_for(const qddc_model* model, size_t samples);

/* Feeds `samples` ADC codes (I, Q interleaved if complex) and writes the outputs that they trigger, interleaved
 * likewise. Returns how many outputs, or -1 with nothing consumed. `capacity` counts int64_t values. Where the coding
 * is unsigned or offset binary, an int16_t is read as unsigned. */
int64_t qddc_process_i16(qddc_model* model, const int16_t* codes, size_t samples, int64_t* out, size_t capacity);
int64_t qddc_process_i64(qddc_model* model, const int64_t* codes, size_t samples, int64_t* out, size_t capacity);

/* Feeds one sample; a real ADC ignores `q`. Returns how many outputs it triggers. With several
 * streams, call it once for each: the last call of a frame returns that count, and the others 0. */
int qddc_push(qddc_model* model, int64_t i, int64_t q);

/* I (channel 0) or Q (channel 1) of the latest output of qddc_push(). 0 where there is none. */
int64_t qddc_output(const qddc_model* model, int channel);

/* The same of each output of the latest qddc_push() that triggered any, counted from 0. */
int64_t qddc_output_at(const qddc_model* model, int output, int channel);

/* The latest value at a tap, in 256 bits of two's complement, the lowest word first. Tap 0 is the mixer's output (the
 * ADC's, without a mixer), taps 1 to N are the integrators, and N + 1 to 2N the combs. Returns 0. */
int qddc_tap(const qddc_model* model, int tap, int channel, uint32_t value[8]);

/* The same for the block of this name, or "adc". Tap 0 is its output, and its registers follow. */
int qddc_block_tap(const qddc_model* model, const char* block, int tap, int channel, uint32_t value[8]);

/* Changes the CIC's decimation after its next output. The widths stay as designed. If `reset` is not 0, the CIC is
 * cleared at that moment and starts as it does at power-up, with its offset moved by the change of decimation; before
 * the first sample, that happens at once. Returns 0. */
int qddc_set_decimation(qddc_model* model, int decimation, int reset);

/* Changes a key from the next sample on, as an entry of [[changes]] does: qddc_set(model, "mixer.shift", "-30.1 MHz").
 * The value is written as after --set. Any model can do it. Returns 0, or -1 with nothing changed. */
int qddc_set(qddc_model* model, const char* key, const char* value);

/* Back to the state in which the model was opened, with the design's decimation and keys. */
void qddc_reset(qddc_model* model);

/* Frees the model. NULL is allowed. */
void qddc_close(qddc_model* model);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
