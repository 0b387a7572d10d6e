#include "design/warnings.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "blocks/adc/adc.h"
#include "design/bounds.h"
#include "design/load.h"
#include "design/response.h"
#include "design/spur_rejection.h"

namespace qddc {
namespace {

bool has_output_steps(const Stage& stage) {
    const auto sites = stage.sites();
    return !sites.empty() && sites.back().keys;
}

/// The block at fault is the one that adds most of the unused bits.
void add_headroom_warning(const Design& design, const std::vector<Bounds>& bounds, std::vector<Warning>& warnings) {
    const auto unused = [&](std::size_t k) { return headroom_bits(design.stages[k]->output, bounds[k].output); };
    const std::size_t last = bounds.size() - 1;
    if (unused(last) <= 0 ||
        std::none_of(bounds.begin(), bounds.end(), [](const Bounds& b) { return b.drops_low_bits; }))
        return;
    std::size_t culprit = 0;
    for (std::size_t k = last; k > 0 && (culprit == 0 || unused(k) > 0); --k) {
        if (!has_output_steps(*design.stages[k])) continue;
        if (culprit == 0 || unused(k) - unused(k - 1) > unused(culprit) - unused(culprit - 1)) culprit = k;
    }
    const std::string& narrower = bounds[culprit].narrower;
    warnings.push_back(
        {"unused-headroom",
         fmt::format("low bits are dropped while no input can use the output's top {} "
                     "bit(s); {}shift less in {}.output_steps",
                     unused(last), narrower.empty() ? "" : narrower + ", or ", design.stages[culprit]->name)});
}

/// Of the first block whose rails a full-scale tone at the band's centre would reach well past.
void add_gain_warning(const Design& design, const ChainResponse& response, std::vector<Warning>& warnings) {
    const bool is_unsigned = design.adc.coding == Coding::unsigned_binary;
    for (std::size_t k = 1; k < design.stages.size(); ++k) {
        const Stage& stage = *design.stages[k];
        const double room = std::ldexp(stage.output.is_signed ? 1.01 : 2.02, stage.output.bits - 1);
        const double tone = response.amplitude(k);
        const double pedestal = is_unsigned ? response.pedestal_amplitude(k) : 0;
        if (!has_output_steps(stage) || !(tone + pedestal > room)) continue;
        warnings.push_back(
            {"too-much-gain",
             fmt::format("a full-scale tone{0} does not fit the {1}'s output; shift more in {1}.output_steps, or keep "
                         "the input lower",
                         tone > room ? "" : ", with an unsigned ADC's pedestal,", stage.name)});
        return;
    }
}

void add_mask_warning(const Design& design, const ChainResponse& response, std::vector<Warning>& warnings) {
    const auto weakest = response.weakest_point(design.analysis.mask);
    if (!weakest || !(weakest->margin_db < 0)) return;
    warnings.push_back(
        {"mask-missed",
         fmt::format("at {} from the band's centre the filters reject {:.2f} dB, which is {:.2f} dB less "
                     "than analysis.mask asks; use more stages or taps",
                     format_hz(weakest->offset_hz), weakest->rejection_db, -weakest->margin_db)});
}

void add_spur_warning(const Design& design, const ChainResponse& response, std::vector<Warning>& warnings) {
    const auto spur = worst_spur(design);
    const double aliases_db = spur ? response.alias_rejection_db() : NAN;
    if (!spur || !(spur->rejection_db < aliases_db)) return;
    warnings.push_back(
        {"mixer-spurs",
         fmt::format(
             "an unwanted line of {} moves an input at {} into the band only {:.2f} dB down, though the filters "
             "reject aliases by {:.2f} dB; keep blockers away from there, or give it a finer phase and amplitude",
             spur->block, format_hz(spur->input_hz), spur->rejection_db, aliases_db)});
}

}  // namespace

std::vector<Warning> design_warnings(const Design& design) {
    std::vector<Warning> warnings;
    const auto add = [&](const std::vector<Warning>& more) {
        warnings.insert(warnings.end(), more.begin(), more.end());
    };
    const auto bounds = chain_bounds(design.stages);
    const ChainResponse response(design);
    for (const Bounds& one : bounds) {
        for (const auto& message : one.wraps) warnings.push_back({"may-overflow", message});
    }
    add_headroom_warning(design, bounds, warnings);
    add_gain_warning(design, response, warnings);
    for (const auto& stage : design.stages) add(stage->warnings());
    add(adc_warnings(design.adc, -response.centre_hz(), design.analysis.bandwidth_hz));
    add_mask_warning(design, response, warnings);
    add_spur_warning(design, response, warnings);
    add(overload_warnings(design));
    for (const auto& name : design.unused_blocks) {
        warnings.push_back({"block-unused", fmt::format("the table [{0}] is not in the chain, so it does nothing; add "
                                                        "\"{0}\" to the key chain at the top of the file, or remove it",
                                                        name)});
    }
    return warnings;
}

}  // namespace qddc
