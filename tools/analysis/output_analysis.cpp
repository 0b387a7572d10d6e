#include "analysis/output_analysis.h"

#include <algorithm>

#include "design/chain_plan.h"

namespace qddc {
namespace {

std::size_t start_up_outputs(const Design& design) {
    std::uint64_t memory = design.fir ? design.fir->coefficients.size() - 1 : 0;
    if (const auto& cic = design.cic) {
        const auto span = static_cast<std::uint64_t>(cic->stages) *
                          static_cast<std::uint64_t>(cic->decimation * cic->differential_delay);
        memory = memory * static_cast<std::uint64_t>(cic->decimation) + span +
                 static_cast<std::uint64_t>(std::max<std::int64_t>(-cic->offset, 0));
    }
    return chain_triggers(design).among(memory);
}

/// If so, the strongest line away from DC would be only a spur.
bool tones_land_on_dc(const Design& design, const Record& record) {
    const auto& tones = design.stimulus.tones;
    return !tones.empty() && !record.samples.empty() && std::all_of(tones.begin(), tones.end(), [&](const Tone& tone) {
        const double lands_hz = record.folded(after_mixer_hz(design, wanted_side_hz(design, tone.frequency_hz)));
        return std::abs(lands_hz) * static_cast<double>(record.samples.size()) < record.rate_hz;
    });
}

}  // namespace

OutputRecorder::OutputRecorder(const Design& design)
    : format_(design.output),
      start_up_outputs_(start_up_outputs(design)),
      wanted_(design.analysis.samples),
      start_up_{{}, format_.complex, format_.rate_hz},
      record_(start_up_) {}

void OutputRecorder::add(const Iq* samples, std::size_t count) {
    if (full()) return;
    const auto value = [scale = std::ldexp(1.0, 1 - format_.bits), this](Sample v) {
        return scale *
               (format_.is_signed ? static_cast<double>(v) : static_cast<double>(static_cast<std::uint64_t>(v)));
    };
    for (std::size_t n = 0; n < count && !full(); ++n) {
        Record& part = start_up_.samples.size() < start_up_outputs_ ? start_up_ : record_;
        part.samples.emplace_back(value(samples[n].i), value(samples[n].q));
    }
}

OutputAnalysis analyse_output(const Design& design, const OutputRecorder& output, bool own_stimulus,
                              bool anything_dropped) {
    OutputAnalysis analysis;
    const Record& record = output.record();
    if (anything_dropped) {
        analysis.warnings.push_back(no_spectrum("samples were dropped, so the output has gaps"));
        return analysis;
    }
    if (own_stimulus && tones_land_on_dc(design, record)) {
        analysis.warnings.push_back(
            no_spectrum("the tone lands on DC, or too near it for so few outputs; move it, or raise stimulus.samples"));
    } else {
        analysis.tone =
            measure_tone(record, design.analysis.bandwidth_hz, design_causes(design, own_stimulus), analysis.warnings);
    }
    if (own_stimulus && !design.stimulus.qpsk.empty()) {
        analysis.evm = measure_evm(design, record, output.start_up().samples.size(), analysis.warnings);
    }
    return analysis;
}

}  // namespace qddc
