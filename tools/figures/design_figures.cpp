#include "figures/design_figures.h"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "design/bounds.h"
#include "design/cic_growth.h"
#include "design/names.h"
#include "design/response.h"
#include "dsp/datapath.h"
#include "figures/cost_figures.h"
#include "text/quantity.h"

namespace qddc {
namespace {

std::vector<int> stage_bits(const CicDesign& cic) {
    std::vector<int> bits(cic.pruning.size());
    for (std::size_t stage = 0; stage < bits.size(); ++stage) bits[stage] = cic.stage_bits(static_cast<int>(stage));
    return bits;
}

Json steps_json(const std::vector<OutputStep>& steps) {
    Json list = Json::array();
    for (const auto& step : steps) {
        list.push_back({{"multiply", step.multiply},
                        {"shift", step.shift},
                        {"rounding", name_of(step.rounding)},
                        {"bits", step.bits},
                        {"overflow", name_of(step.overflow)},
                        {"signed", step.is_signed}});
    }
    return list;
}

Json block_json(const BlockPlan& block) {
    return {{"output_bits", block.output.bits},
            {"complex", block.output.complex},
            {"output_rate_hz", block.output.rate_hz},
            {"latency", block.timing.latency_cycles},
            {"initiation_interval", block.timing.initiation_interval},
            {"fifo_depth", block.timing.fifo_depth}};
}

std::string signal_text(const SampleFormat& format) {
    return fmt::format("{} bits {}{} at {}", format.bits, format.is_signed ? "" : "unsigned ",
                       format.complex ? "I/Q" : "real", format_hz(format.rate_hz));
}

std::string block_line(const std::string& name, const std::string& what, const SampleFormat& output) {
    return report_line(name, fmt::format("{:<42} -> {}", what, signal_text(output)));
}

std::string decibels(double value) {
    return std::isfinite(value) ? fmt::format("{:.2f} dB", std::abs(value) < 0.005 ? 0 : value) : "n/a";
}

}  // namespace

Json figure(double value) {
    return std::isfinite(value) ? Json(value) : Json();
}

Json design_json(const Design& design) {
    const double delay_samples = group_delay_samples(design);
    const auto latency_cycles = unloaded_latency_cycles(design);
    Json json = {{"sample_rate_hz", design.adc.output.rate_hz},
                 {"clock_hz", design.clock.frequency_hz},
                 {"lanes", design.clock.lanes},
                 {"output_rate_hz", design.output.rate_hz},
                 {"output_bits", design.output.bits},
                 {"output_complex", design.output.complex},
                 {"gain_db", figure(gain_db(design))},
                 {"headroom_bits", headroom_bits(design)},
                 {"may_overflow", may_overflow(design)},
                 {"bandwidth_hz", design.analysis.bandwidth_hz},
                 {"droop_db", figure(droop_db(design))},
                 {"passband_ripple_db", figure(passband_ripple_db(design))},
                 {"alias_rejection_db", figure(alias_rejection_db(design))},
                 {"group_delay_samples", figure(delay_samples)},
                 {"group_delay_s", figure(delay_samples / design.adc.output.rate_hz)},
                 {"unloaded_latency_cycles", latency_cycles},
                 {"unloaded_latency_s", static_cast<double>(latency_cycles) / design.clock.frequency_hz},
                 {"kernel", Datapath(design).kernel_names()},
                 {"cost", cost_json(design)},
                 {"adc", nullptr},
                 {"mixer", nullptr},
                 {"cic", nullptr},
                 {"fir", nullptr}};
    for (const auto& block : chain_plan(design)) json[block.name] = block_json(block);
    if (design.mixer) json["mixer"]["shift_hz"] = design.mixer->shift_hz;
    if (const auto& cic = design.cic) {
        json["cic"].update({{"growth_bits", cic_growth_bits(*cic)},
                            {"accumulator_bits", cic->accumulator_bits},
                            {"stage_bits", stage_bits(*cic)},
                            {"pruning", cic->pruning},
                            {"offset", cic->offset},
                            {"output_steps", steps_json(cic->output_steps)}});
    }
    if (const auto& fir = design.fir) {
        json["fir"].update({{"coefficients", fir->coefficients},
                            {"sum_bits", fir->sum_bits},
                            {"multipliers", fir->multipliers},
                            {"output_steps", steps_json(fir->output_steps)}});
    }
    return json;
}

std::string report_line(const std::string& label, const std::string& value) {
    return fmt::format("  {:<16} {}\n", label, value);
}

std::string chain_text(const Design& design) {
    const std::string lanes = design.clock.lanes > 1 ? fmt::format(", {} lanes", design.clock.lanes) : "";
    std::string text = block_line(
        "adc", fmt::format("{} bits, {}{}", design.adc.bits, name_of(design.adc.coding), lanes), design.adc.output);
    if (const auto& mixer = design.mixer) {
        const std::string how = mixer->oscillator ? fmt::format("{}-entry table", mixer->sequence.size())
                                                  : fmt::format("negation {}", name_of(mixer->negation));
        text += block_line("mixer", fmt::format("shift {}, {}", format_hz(mixer->shift_hz), how), mixer->output);
    }
    if (const auto& cic = design.cic) {
        text += block_line("cic",
                           fmt::format("N = {}, R = {}, M = {}, {}-bit accumulator", cic->stages, cic->decimation,
                                       cic->differential_delay, cic->accumulator_bits),
                           cic->output);
        if (cic->pruning.back() > 0)
            text += report_line("", fmt::format("stage bits {}", fmt::join(stage_bits(*cic), " ")));
    }
    if (const auto& fir = design.fir) {
        text += block_line(
            "fir",
            fmt::format("{} taps, D = {}, {} multipliers", fir->coefficients.size(), fir->decimation, fir->multipliers),
            fir->output);
    }
    return text;
}

std::string response_text(const Design& design) {
    const double delay_samples = group_delay_samples(design);
    std::string text =
        report_line("gain", fmt::format("{}, {} unused top bit(s)", decibels(gain_db(design)), headroom_bits(design)));
    if (!design.cic && !design.fir) return text;
    text +=
        report_line("band", fmt::format("{} wide: droop {}, ripple {}, alias rejection {}",
                                        format_hz(design.analysis.bandwidth_hz), decibels(droop_db(design)),
                                        decibels(passband_ripple_db(design)), decibels(alias_rejection_db(design))));
    if (!std::isfinite(delay_samples)) return text;
    return text + report_line("group delay", fmt::format("{:.10g} input samples, {}", delay_samples,
                                                         format_seconds(delay_samples / design.adc.output.rate_hz)));
}

}  // namespace qddc
