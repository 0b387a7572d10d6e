#include <fmt/core.h>
#include <qddc/design.h>
#include <qddc/golden.h>

#include <cstdio>
#include <optional>
#include <string_view>

#include "blocks/adc/codes.h"
#include "dsp/datapath.h"
#include "named_taps.h"
#include "text/text_file.h"

/// Has either the fast route or the tapped one.
struct qddc_model {
    qddc_model(qddc::Design opened, bool is_tapped) : design(std::move(opened)) {
        if (is_tapped) {
            tapped.emplace(design.stages);
        } else {
            fast.emplace(design);
        }
    }

    std::size_t outputs_for(std::size_t samples) const {
        return fast ? fast->outputs_for(samples) : tapped->outputs_for(samples);
    }

    qddc::Design design;
    std::optional<qddc::Datapath> fast;
    std::optional<qddc::ScalarChain> tapped;
    std::vector<std::int64_t> pushed_frame;    ///< The streams that qddc_push() has been given of a frame so far.
    std::vector<std::int64_t> pushed_outputs;  ///< Those of the latest push that triggered any.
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
    if (name == "input_bits") return design.adc.code_bits();
    if (name == "input_channels") return design.adc.output.channels();
    if (name == "input_signed") return design.adc.has_signed_codes();
    if (name == "output_bits") return design.output.bits;
    if (name == "output_channels") return design.output.channels();
    if (name == "output_signed") return design.output.is_signed;
    if (name == "input_streams") return design.adc.output.streams;
    if (name == "output_streams") return design.output.streams;
    if (name == "taps") return model.tapped ? numbered_taps(design) : 0;
    throw Error(fmt::format("there is no property {}; <qddc/golden.h> lists them", excerpt(name)));
}

void check_length(std::size_t samples) {
    if (samples > PTRDIFF_MAX / (2 * max_streams * sizeof(std::int64_t))) {
        throw Error(fmt::format("{} samples cannot be in memory; was the count negative?", samples));
    }
}

void check_outputs(std::size_t samples, std::size_t outputs) {
    if (outputs > PTRDIFF_MAX / (2 * max_streams * sizeof(std::int64_t))) {
        throw Error(
            fmt::format("{} samples trigger more outputs than can be in memory; pass fewer at a time", samples));
    }
}

template <class Code>
void check_codes(const AdcDesign& adc, const Code* codes, std::size_t values) {
    const auto channels = static_cast<std::size_t>(adc.output.values());
    const std::size_t bad = first_bad_code(adc, codes, values);
    if (bad == values) return;
    throw Error(fmt::format("sample {} of this call: {}; check its sign extension, adc.bits and adc.coding",
                            bad / channels, misfit_text(adc, widen(codes[bad], adc.coding))));
}

template <class Code>
void process_tapped(qddc_model& model, const Code* codes, std::size_t samples, std::int64_t* out) {
    const AdcDesign& adc = model.design.adc;
    const SampleFormat& output = model.design.output;
    std::array<Iq, max_streams> frame;
    for (std::size_t n = 0; n < samples; ++n) {
        for (int stream = 0; stream < adc.output.streams; ++stream)
            frame[stream] = {widen(*codes++, adc.coding), adc.output.complex ? widen(*codes++, adc.coding) : 0};
        model.tapped->process(frame.data(), [&](const Iq* result) {
            for (int stream = 0; stream < output.streams; ++stream) {
                *out++ = result[stream].i;
                if (output.complex) *out++ = result[stream].q;
            }
        });
    }
}

template <class Code>
void run(qddc_model& model, const Code* codes, std::size_t samples, std::int64_t* out) {
    if (model.fast) {
        model.fast->process(codes, samples, out);
    } else {
        process_tapped(model, codes, samples, out);
    }
}

int push(qddc_model& model, std::int64_t i, std::int64_t q) {
    constexpr std::size_t most_values = std::size_t{1} << 24;
    const SampleFormat& input = model.design.adc.output;
    const std::int64_t code[2] = {i, q};
    check_codes(model.design.adc, code, input.channels());
    const std::size_t outputs = model.outputs_for(1);
    const std::size_t values = model.design.output.values();
    if (outputs > most_values / values) {
        throw Error(
            fmt::format("one sample triggers {} outputs, past the limit of {} values for a push; use "
                        "qddc_process_i64() with an array of your own",
                        outputs, most_values));
    }
    auto& frame = model.pushed_frame;
    frame.insert(frame.end(), code, code + input.channels());
    if (frame.size() < static_cast<std::size_t>(input.values())) return 0;
    if (outputs > 0) model.pushed_outputs.resize(outputs * values);
    run(model, frame.data(), 1, model.pushed_outputs.data());
    frame.clear();
    return static_cast<int>(outputs);
}

/// Channel 2k is stream k's I, and 2k + 1 its Q, also where that is always 0.
std::int64_t pushed_output(const qddc_model& model, std::size_t output, std::size_t channel) {
    const SampleFormat& format = model.design.output;
    const std::size_t values = format.values();
    const std::size_t place = format.complex ? channel : channel % 2 == 0 ? channel / 2 : values;
    return place < values && output < model.pushed_outputs.size() / values
               ? model.pushed_outputs[output * values + place]
               : 0;
}

int read_tap(const qddc_model& model, const Tap& tap, int channel, std::uint32_t* value) {
    const FrameBlock& block = tapped_chain(&model).block(tap.stage);
    const int registers = block.of_stream(0).registers();
    if (tap.number < 0 || tap.number > registers) {
        throw Error(fmt::format("there is no tap {}; {} has taps 0 to {}", tap.number,
                                model.design.stages[tap.stage]->name, registers));
    }
    if (channel < 0 || static_cast<std::size_t>(channel) >= 2 * block.streams()) {
        throw Error(fmt::format("there is no channel {}; I is 0 and Q is 1, and each further stream adds 2", channel));
    }
    const Iq latest = model.tapped->latest(tap.stage)[channel / 2];
    const Register words = tap.number == 0 ? to_register(channel % 2 == 0 ? latest.i : latest.q)
                                           : block.of_stream(channel / 2).register_value(tap.number - 1, channel % 2);
    given(value, "the array for the value");
    for (std::size_t k = 0; k < 8; ++k) value[k] = static_cast<std::uint32_t>(words[k / 2] >> (32 * (k % 2)));
    return 0;
}

template <class Code>
std::int64_t process(qddc_model* model, const Code* codes, std::size_t samples, std::int64_t* out,
                     std::size_t capacity) noexcept {
    return guarded<std::int64_t>(-1, [&]() -> std::int64_t {
        const Design& design = given(model, "the model")->design;
        if (samples == 0) return 0;
        check_length(samples);
        const std::size_t outputs = model->outputs_for(samples);
        if (!model->pushed_frame.empty())
            throw Error("qddc_push() has begun a frame; push the rest of its streams first");
        check_outputs(samples, outputs);
        const std::size_t values = outputs * static_cast<std::size_t>(design.output.values());
        if (values > capacity) {
            throw Error(fmt::format("{} samples trigger {} output values, but the capacity is {}; pass a larger array",
                                    samples, values, capacity));
        }
        if (outputs > 0) given(out, "the output array");
        check_codes(design.adc, given(codes, "the array of codes"), samples * design.adc.output.values());
        run(*model, codes, samples, out);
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
        const std::size_t outputs = given(model, "the model")->outputs_for(samples);
        qddc::check_outputs(samples, outputs);
        return static_cast<int64_t>(outputs);
    });
}

int64_t qddc_process_i16(qddc_model* model, const int16_t* codes, size_t samples, int64_t* out, size_t capacity) {
    return qddc::process(model, codes, samples, out, capacity);
}

int64_t qddc_process_i64(qddc_model* model, const int64_t* codes, size_t samples, int64_t* out, size_t capacity) {
    return qddc::process(model, codes, samples, out, capacity);
}

int qddc_push(qddc_model* model, int64_t i, int64_t q) {
    return guarded(-1, [&] { return qddc::push(*given(model, "the model"), i, q); });
}

int64_t qddc_output(const qddc_model* model, int channel) {
    if (model == nullptr) return 0;
    return qddc::pushed_output(*model, model->pushed_outputs.size() / model->design.output.values() - 1, channel);
}

int64_t qddc_output_at(const qddc_model* model, int output, int channel) {
    return model != nullptr ? qddc::pushed_output(*model, output, channel) : 0;
}

int qddc_tap(const qddc_model* model, int tap, int channel, uint32_t value[8]) {
    return guarded(-1, [&] {
        qddc::tapped_chain(model);
        return qddc::read_tap(*model, qddc::numbered_tap(model->design, tap), channel, value);
    });
}

int qddc_block_tap(const qddc_model* model, const char* block, int tap, int channel, uint32_t value[8]) {
    return guarded(-1, [&] {
        const std::size_t stage =
            qddc::stage_number(given(model, "the model")->design, given(block, "the block's name"), "qddc_block_tap");
        return qddc::read_tap(*model, {stage, tap}, channel, value);
    });
}

int qddc_set_decimation(qddc_model* model, int decimation, int reset) {
    return guarded(-1, [&] {
        qddc::ScalarChain& chain = qddc::tapped_chain(model);
        qddc::set_decimation(model->design, chain, decimation, reset != 0);
        return 0;
    });
}

int qddc_set(qddc_model* model, const char* key, const char* value) {
    return guarded(-1, [&] {
        if (!given(model, "the model")->pushed_frame.empty())
            throw qddc::Error("qddc_push() has begun a frame; push the rest of its streams first");
        const auto& stages = model->design.stages;
        for (const auto& turn : qddc::turns_for(stages, given(key, "the key"), given(value, "the value"), "qddc_set"))
            model->fast ? model->fast->schedule(0, turn) : model->tapped->turn(turn);
        return 0;
    });
}

void qddc_reset(qddc_model* model) {
    guarded(-1, [&] {
        if (given(model, "the model")->fast) model->fast->reset();
        if (model->tapped) model->tapped.emplace(model->design.stages);
        model->pushed_frame.clear();
        model->pushed_outputs.clear();
        return 0;
    });
}

void qddc_close(qddc_model* model) {
    delete model;
}
