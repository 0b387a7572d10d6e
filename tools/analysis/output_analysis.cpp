#include "analysis/output_analysis.h"

#include <algorithm>

#include "design/chain.h"
#include "design/changes.h"
#include "design/response.h"

namespace qddc {
namespace {

std::size_t settling_outputs(const Design& design) {
    return chain_triggers(design).among(
        static_cast<std::uint64_t>(std::min(std::ceil(ChainResponse(design).settling_samples()), 0x1p62)));
}

/// A transmitter's band lies elsewhere, and then only the whole output is measured.
double band_at_dc_hz(const Design& design) {
    return ChainResponse(design).output_centre_hz() == 0 ? design.analysis.bandwidth_hz : 0;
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

OutputRecorder::OutputRecorder(const Design& design, int stream)
    : format_(design.output),
      stream_(stream),
      start_up_outputs_(settling_outputs(design)),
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
        const Iq sample = samples[n * format_.streams + stream_];
        Record& part = skipped_ < start_up_outputs_ ? start_up_ : record_;
        if (&part == &start_up_ && skipped_++ >= wanted_) continue;
        part.samples.emplace_back(value(sample.i), value(sample.q));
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
    if (has_changes(design)) {
        analysis.warnings.push_back(
            no_spectrum("the design has [[changes]], so the output is not steady; use qddc measure on a part of it"));
        return analysis;
    }
    if (own_stimulus && tones_land_on_dc(design, record)) {
        analysis.warnings.push_back(
            no_spectrum("the tone lands on DC, or too near it for so few outputs; move it, or raise stimulus.samples"));
    } else {
        analysis.tone =
            measure_tone(record, band_at_dc_hz(design), design_causes(design, own_stimulus), analysis.warnings);
    }
    if (own_stimulus && !design.stimulus.qpsk.empty()) {
        analysis.evm = measure_evm(design, record, output.start_up_outputs(), analysis.warnings);
    }
    return analysis;
}

}  // namespace qddc
