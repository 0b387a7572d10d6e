#include "figures/design_figures.h"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "design/bounds.h"
#include "design/release_1.h"
#include "design/response.h"
#include "design/spur_rejection.h"
#include "dsp/datapath.h"
#include "figures/cost_figures.h"
#include "text/quantity.h"

namespace qddc {
namespace {

Json json_of(const Setting& setting) {
    if (const auto* text = std::get_if<std::string>(&setting.value)) return *text;
    if (const auto* flag = std::get_if<bool>(&setting.value)) return *flag;
    if (const auto* whole = std::get_if<std::int64_t>(&setting.value)) return *whole;
    if (const auto* number = std::get_if<double>(&setting.value)) return figure(*number);
    Json json = setting.is_list() ? Json::array() : Json::object();
    for (const Setting& child : setting.children) {
        if (setting.is_list()) {
            json.push_back(json_of(child));
        } else {
            json[child.key] = json_of(child);
        }
    }
    return json;
}

Json block_json(const Stage& stage) {
    Json json = {{"kind", stage.kind},
                 {"output_bits", stage.output.bits},
                 {"complex", stage.output.complex},
                 {"streams", stage.output.streams},
                 {"output_rate_hz", stage.output.rate_hz},
                 {"interpolation", stage.rate.up},
                 {"decimation", stage.rate.down},
                 {"latency", stage.timing.latency_cycles},
                 {"initiation_interval", stage.timing.initiation_interval},
                 {"fifo_depth", stage.timing.fifo_depth}};
    json.update(json_of(stage.figures().keys));
    return json;
}

std::string decibels(double value) {
    return std::isfinite(value) ? fmt::format("{:.2f} dB", std::abs(value) < 0.005 ? 0 : value) : "n/a";
}

}  // namespace

Json figure(double value) {
    return std::isfinite(value) ? Json(value) : Json();
}

int checked_stream(const Design& design, std::int64_t stream) {
    if (stream >= 0 && stream < design.output.streams) return static_cast<int>(stream);
    throw Error(fmt::format("--stream: {} has {} stream(s); give a number from 0 to {}", design.name,
                            design.output.streams, design.output.streams - 1));
}

std::string stream_text(const Design& design, int stream) {
    if (design.output.streams == 1) return "";
    const double centre_hz = ChainResponse(for_stream(design, stream)).centre_hz();
    return report_line("stream", fmt::format("{} of 0 to {}, centred on {}; --stream picks another", stream,
                                             design.output.streams - 1, format_hz(0 + centre_hz)));
}

Json design_json(const Design& design, int stream) {
    const ChainResponse response(for_stream(design, stream));
    const double delay_samples = response.group_delay_samples();
    const auto weakest = response.weakest_point(design.analysis.mask);
    const auto spur = worst_spur(for_stream(design, stream));
    const auto latency_cycles = unloaded_latency_cycles(design);
    Json json = {{"sample_rate_hz", design.adc.output.rate_hz},
                 {"clock_hz", design.clock.frequency_hz},
                 {"lanes", design.clock.lanes},
                 {"output_rate_hz", design.output.rate_hz},
                 {"output_bits", design.output.bits},
                 {"output_complex", design.output.complex},
                 {"output_streams", design.output.streams},
                 {"gain_db", figure(response.gain_db())},
                 {"headroom_bits", headroom_bits(design)},
                 {"may_overflow", may_overflow(design)},
                 {"centre_hz", 0 + response.centre_hz()},
                 {"bandwidth_hz", design.analysis.bandwidth_hz},
                 {"droop_db", figure(response.droop_db())},
                 {"passband_ripple_db", figure(response.passband_ripple_db())},
                 {"alias_rejection_db", figure(response.alias_rejection_db())},
                 {"image_rejection_db", figure(response.image_rejection_db())},
                 {"spur_rejection_db", figure(spur ? spur->rejection_db : NAN)},
                 {"mask_margin_db", figure(weakest ? weakest->margin_db : NAN)},
                 {"multiplies_per_output", multiplies_per_output(design)},
                 {"group_delay_samples", figure(delay_samples)},
                 {"group_delay_s", figure(delay_samples / design.adc.output.rate_hz)},
                 {"unloaded_latency_cycles", latency_cycles},
                 {"unloaded_latency_s", static_cast<double>(latency_cycles) / design.clock.frequency_hz},
                 {"kernel", Datapath(design).kernel_names()},
                 {"cost", cost_json(design)},
                 {"chain", Json::array()},
                 {"blocks", Json::object()},
                 {"adc", block_json(*design.stages[0])}};
    for (std::size_t k = 1; k < design.stages.size(); ++k) {
        json["chain"].push_back(design.stages[k]->name);
        json["blocks"][design.stages[k]->name] = block_json(design.stages[k]->of_stream(stream));
    }
    for (const auto key : first_chain) {
        const std::string name(key);
        const Json block = json["blocks"].value(name, Json());
        json[name] = block;
    }
    return json;
}

std::string report_line(const std::string& label, const std::string& value) {
    return fmt::format("  {:<16} {}\n", label, value);
}

std::string signal_text(const SampleFormat& format) {
    return fmt::format("{}{} bits {}{}", format.streams > 1 ? fmt::format("{} x ", format.streams) : "", format.bits,
                       format.is_signed ? "" : "unsigned ", format.complex ? "I/Q" : "real");
}

std::string chain_text(const Design& design) {
    const auto summary = [](const Stage& stage) {
        Figures figures = stage.figures();
        if (stage.name != stage.kind) figures.phrases[0] = figures.title + ": " + figures.phrases[0];
        return fmt::format("{}", fmt::join(figures.phrases, ", "));
    };
    std::size_t width = 42;
    for (const auto& stage : design.stages) width = std::max(width, summary(*stage).size());
    std::string text;
    for (const auto& stage : design.stages) {
        text += report_line(stage->name, fmt::format("{:<{}} -> {} at {}", summary(*stage), width,
                                                     signal_text(stage->output), format_hz(stage->output.rate_hz)));
        if (const std::string note = stage->figures().note; !note.empty()) text += report_line("", note);
    }
    return text;
}

std::string response_text(const Design& design) {
    const ChainResponse response(design);
    std::string text = report_line(
        "gain", fmt::format("{}, {} unused top bit(s)", decibels(response.gain_db()), headroom_bits(design)));
    if (!response.filters()) return text;
    const double aliases_db = response.alias_rejection_db();
    const double images_db = response.image_rejection_db();
    std::string band = fmt::format("{} wide: droop {}, ripple {}", format_hz(design.analysis.bandwidth_hz),
                                   decibels(response.droop_db()), decibels(response.passband_ripple_db()));
    if (!std::isnan(aliases_db) || std::isnan(images_db)) band += ", alias rejection " + decibels(aliases_db);
    if (!std::isnan(images_db)) band += ", image rejection " + decibels(images_db);
    text += report_line("band", band);
    if (const auto weakest = response.weakest_point(design.analysis.mask)) {
        text += report_line("mask", fmt::format("margin {}, at {} from the centre", decibels(weakest->margin_db),
                                                format_hz(weakest->offset_hz)));
    }
    if (const auto spur = worst_spur(design)) {
        text += report_line("spur rejection", fmt::format("{}, for an input at {}", decibels(spur->rejection_db),
                                                          format_hz(spur->input_hz)));
    }
    const double delay_samples = response.group_delay_samples();
    if (!std::isfinite(delay_samples)) return text;
    return text +
           report_line("group delay", fmt::format("{:.10g} input samples, {}", std::round(delay_samples * 1e4) / 1e4,
                                                  format_seconds(delay_samples / design.adc.output.rate_hz)));
}

}  // namespace qddc
