#include <fmt/core.h>
#include <qddc/design.h>
#include <qddc/golden.h>

#include <cstdio>
#include <optional>
#include <string_view>

#include "dsp/datapath.h"
#include "tapped_chain.h"
#include "text/text_file.h"

/// Has either the fast route or the tapped one.
struct qddc_model {
    qddc_model(qddc::Design opened, bool is_tapped) : design(std::move(opened)) {
        if (is_tapped) {
            tapped.emplace(design);
        } else {
            fast.emplace(design);
        }
    }

    std::size_t outputs_for(std::size_t samples) const {
        return fast ? fast->outputs_for(samples) : tapped->outputs_for(samples);
    }

    qddc::Design design;
    std::optional<qddc::Datapath> fast;
    std::optional<qddc::TappedChain> tapped;
    std::int64_t pushed_output[2] = {};
};

namespace qddc {
namespace {

/// A plain array, so that reporting a failure cannot fail.
thread_local char last_error[2048];

/// Runs `body` so that no exception leaves it.
template <class Result, class Body>
Result guarded(Result failure, const Body& body) noexcept {
    try {
        return body();
    } catch (const std::exception& error) {
        std::snprintf(last_error, sizeof last_error, "%s", error.what());
    } catch (...) {
        std::snprintf(last_error, sizeof last_error, "an unknown fault inside qddc");
    }
    return failure;
}

template <class Pointee>
Pointee* given(Pointee* pointer, const char* what) {
    if (pointer == nullptr) throw Error(fmt::format("{} is NULL", what));
    return pointer;
}

template <class Model>
auto& tapped_chain(Model* model) {
    if (!given(model, "the model")->tapped) {
        throw Error("this model has no registers to tap or change; open it as a tapped model (qddc_open_tapped)");
    }
    return *model->tapped;
}

qddc_model* open_text(const char* text, bool tapped) {
    return guarded<qddc_model*>(
        nullptr, [&] { return new qddc_model(parse_design(plain_text(given(text, "the design's text"))), tapped); });
}

std::int64_t property(const qddc_model& model, std::string_view name) {
    const Design& design = model.design;
    if (name == "input_bits") return design.adc.bits;
    if (name == "input_channels") return design.adc.output.channels();
    if (name == "input_signed") return design.adc.coding == Coding::twos_complement;
    if (name == "output_bits") return design.output.bits;
    if (name == "output_channels") return design.output.channels();
    if (name == "output_signed") return design.output.is_signed;
    if (name == "taps") return model.tapped ? model.tapped->taps() : 0;
    throw Error(fmt::format("there is no property {}; <qddc/golden.h> lists them", excerpt(name)));
}

void check_length(std::size_t samples) {
    if (samples > PTRDIFF_MAX / (2 * sizeof(std::int64_t))) {
        throw Error(fmt::format("{} samples cannot be in memory; was the count negative?", samples));
    }
}

template <class Code>
void check_codes(const AdcDesign& adc, const Code* codes, std::size_t samples) {
    const auto channels = static_cast<std::size_t>(adc.output.channels());
    const std::size_t bad = first_bad_code(adc, codes, samples * channels);
    if (bad == samples * channels) return;
    throw Error(
        fmt::format("sample {} of this call: {} does not fit a {}-bit ADC ({}..{}); check its sign extension, "
                    "adc.bits and adc.coding",
                    bad / channels, widen(codes[bad], adc.coding), adc.bits, adc.min_code(), adc.max_code()));
}

template <class Code>
void process_tapped(qddc_model& model, const Code* codes, std::size_t samples, std::int64_t* out) {
    const AdcDesign& adc = model.design.adc;
    for (std::size_t n = 0; n < samples; ++n) {
        const Iq code{widen(*codes++, adc.coding), adc.output.complex ? widen(*codes++, adc.coding) : 0};
        if (const auto output = model.tapped->process(code)) {
            *out++ = output->i;
            if (model.design.output.complex) *out++ = output->q;
        }
    }
}

template <class Code>
std::int64_t process(qddc_model* model, const Code* codes, std::size_t samples, std::int64_t* out,
                     std::size_t capacity) noexcept {
    return guarded<std::int64_t>(-1, [&]() -> std::int64_t {
        const Design& design = given(model, "the model")->design;
        if (samples == 0) return 0;
        check_length(samples);
        const std::size_t outputs = model->outputs_for(samples);
        const std::size_t values = outputs * static_cast<std::size_t>(design.output.channels());
        if (values > capacity) {
            throw Error(fmt::format("{} samples trigger {} output values, but the capacity is {}; pass a larger array",
                                    samples, values, capacity));
        }
        if (outputs > 0) given(out, "the output array");
        check_codes(design.adc, given(codes, "the array of codes"), samples);
        if (model->fast) {
            model->fast->process(codes, samples, out);
        } else {
            process_tapped(*model, codes, samples, out);
        }
        return static_cast<std::int64_t>(outputs);
    });
}

}  // namespace
}  // namespace qddc

using qddc::given;
using qddc::guarded;

qddc_model* qddc_open(const char* design_toml) {
    return qddc::open_text(design_toml, false);
}

qddc_model* qddc_open_tapped(const char* design_toml) {
    return qddc::open_text(design_toml, true);
}

qddc_model* qddc_open_file(const char* path, int tapped) {
    return guarded<qddc_model*>(
        nullptr, [&] { return new qddc_model(qddc::load_design(given(path, "the path")), tapped != 0); });
}

const char* qddc_last_error(void) {
    return qddc::last_error;
}

int64_t qddc_property(const qddc_model* model, const char* name) {
    return guarded<int64_t>(-1, [&] { return qddc::property(*given(model, "the model"), given(name, "the name")); });
}

int64_t qddc_outputs_for(const qddc_model* model, size_t samples) {
    return guarded<int64_t>(-1, [&] {
        qddc::check_length(samples);
        return static_cast<int64_t>(given(model, "the model")->outputs_for(samples));
    });
}

int64_t qddc_process_i16(qddc_model* model, const int16_t* codes, size_t samples, int64_t* out, size_t capacity) {
    return qddc::process(model, codes, samples, out, capacity);
}

int64_t qddc_process_i64(qddc_model* model, const int64_t* codes, size_t samples, int64_t* out, size_t capacity) {
    return qddc::process(model, codes, samples, out, capacity);
}

int qddc_push(qddc_model* model, int64_t i, int64_t q) {
    const int64_t code[2] = {i, q};
    return static_cast<int>(qddc::process(model, code, 1, model != nullptr ? model->pushed_output : nullptr, 2));
}

int64_t qddc_output(const qddc_model* model, int channel) {
    return model != nullptr && (channel == 0 || channel == 1) ? model->pushed_output[channel] : 0;
}

int qddc_tap(const qddc_model* model, int tap, int channel, uint32_t value[8]) {
    return guarded(-1, [&] {
        const auto words = qddc::tapped_chain(model).tap(tap, channel);
        given(value, "the array for the value");
        for (std::size_t k = 0; k < 8; ++k) value[k] = static_cast<uint32_t>(words[k / 2] >> (32 * (k % 2)));
        return 0;
    });
}

int qddc_set_decimation(qddc_model* model, int decimation, int reset) {
    return guarded(-1, [&] {
        qddc::tapped_chain(model).set_decimation(decimation, reset != 0);
        return 0;
    });
}

void qddc_reset(qddc_model* model) {
    guarded(-1, [&] {
        if (given(model, "the model")->fast) model->fast->reset();
        if (model->tapped) *model->tapped = qddc::TappedChain(model->design);
        model->pushed_output[0] = model->pushed_output[1] = 0;
        return 0;
    });
}

void qddc_close(qddc_model* model) {
    delete model;
}
