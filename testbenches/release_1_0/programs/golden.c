// Calls every function of <qddc/golden.h>, on a fast model and on a tapped one.
#include <inttypes.h>
#include <qddc/golden.h>
#include <stdio.h>

#define SHOW(expression) printf("%s = %" PRId64 "\n", #expression, (int64_t)(expression))

enum { samples = 40, capacity = 2 * samples };

static const char design[] =
    "adc = {sample_rate = 1e8, bits = 12}\n"
    "mixer = {shift = '-fs/4'}\n"
    "cic = {stages = 2, decimation = 4, pruning = [0, 1, 1, 2]}\n"
    "fir = {coefficients = [1, -3, 7], decimation = 2, output_bits = 14}\n";

static int16_t code(int n) {
    return (int16_t)((n * n * 53 + n * 7) % 2048);
}

static void show_outputs(const int64_t* values, int64_t outputs) {
    printf("%" PRId64 " outputs:", outputs);
    for (int64_t k = 0; k < 2 * outputs; ++k) printf(" %" PRId64, values[k]);
    printf("\n");
}

static void process(qddc_model* model) {
    int16_t narrow[samples];
    int64_t wide[samples];
    int64_t out[capacity];
    for (int n = 0; n < samples; ++n) wide[n] = narrow[n] = code(n);
    SHOW(qddc_outputs_for(model, samples));
    show_outputs(out, qddc_process_i16(model, narrow, samples, out, capacity));
    show_outputs(out, qddc_process_i64(model, wide, samples - 3, out, capacity));
    SHOW(qddc_process_i64(model, wide, samples, out, 1));
    SHOW(qddc_last_error()[0] != 0);
}

static void push(qddc_model* model) {
    printf("pushed:");
    for (int n = 0; n < samples; ++n) {
        if (qddc_push(model, code(n), 0) != 1) continue;
        printf(" %d (%" PRId64 ", %" PRId64 ")", n, qddc_output(model, 0), qddc_output(model, 1));
    }
    printf("\n");
}

static void show_taps(const qddc_model* model) {
    for (int tap = 0; tap <= qddc_property(model, "taps"); ++tap) {
        uint32_t value[8] = {0};
        const int status = qddc_tap(model, tap, tap % 2, value);
        printf("tap %d: %d %08" PRIx32 " %08" PRIx32 "\n", tap, status, value[7], value[0]);
    }
}

static void exercise(const char* name, qddc_model* model) {
    static const char* const properties[] = {"input_bits",      "input_channels", "input_signed", "output_bits",
                                             "output_channels", "output_signed",  "taps",         "no such property"};
    printf("\n%s\n", name);
    for (size_t k = 0; k < sizeof properties / sizeof *properties; ++k) {
        printf("%s = %" PRId64 "\n", properties[k], qddc_property(model, properties[k]));
    }
    process(model);
    push(model);
    show_taps(model);
    SHOW(qddc_set_decimation(model, 3, 0));
    push(model);
    SHOW(qddc_set_decimation(model, 2, 1));
    push(model);
    qddc_reset(model);
    push(model);
    SHOW(qddc_push(model, 5000, 0));
    qddc_close(model);
}

int main(void) {
    exercise("fast", qddc_open(design));
    exercise("tapped", qddc_open_tapped(design));
    exercise("fast, from a file", qddc_open_file("every_table.toml", 0));
    exercise("tapped, from a file", qddc_open_file("every_table.toml", 1));
    SHOW(qddc_open("[adc]") == NULL);
    qddc_close(NULL);
    return 0;
}
