// What qddc_pkg.sv imports. A simulator declares these in a header of its own, with DPI-C's types. They have names of
// their own so that one file can include both that header and <qddc/golden.h>.

#include <qddc/golden.h>

namespace {

qddc_model* model_of(void* handle) {
    return static_cast<qddc_model*>(handle);
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

void* qddc_dpi_open(const char* design_toml) {
    return qddc_open(design_toml);
}

void* qddc_dpi_open_tapped(const char* design_toml) {
    return qddc_open_tapped(design_toml);
}

void* qddc_dpi_open_file(const char* path, int tapped) {
    return qddc_open_file(path, tapped);
}

const char* qddc_dpi_last_error() {
    return qddc_last_error();
}

long long qddc_dpi_property(void* model, const char* name) {
    return qddc_property(model_of(model), name);
}

int qddc_dpi_push(void* model, long long i, long long q) {
    return qddc_push(model_of(model), i, q);
}

long long qddc_dpi_output(void* model, int channel) {
    return qddc_output(model_of(model), channel);
}

long long qddc_dpi_output_at(void* model, int output, int channel) {
    return qddc_output_at(model_of(model), output, channel);
}

int qddc_dpi_tap(void* model, int tap, int channel, uint32_t* value) {
    return qddc_tap(model_of(model), tap, channel, value);
}

int qddc_dpi_block_tap(void* model, const char* block, int tap, int channel, uint32_t* value) {
    return qddc_block_tap(model_of(model), block, tap, channel, value);
}

int qddc_dpi_set_decimation(void* model, int decimation, int reset) {
    return qddc_set_decimation(model_of(model), decimation, reset);
}

int qddc_dpi_set(void* model, const char* key, const char* value) {
    return qddc_set(model_of(model), key, value);
}

void qddc_dpi_reset(void* model) {
    qddc_reset(model_of(model));
}

void qddc_dpi_close(void* model) {
    qddc_close(model_of(model));
}
}
#pragma GCC visibility pop
