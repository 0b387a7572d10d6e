#pragma once

#include <qddc/design.h>

#include <string>
#include <vector>

#include "text/field.h"

// One reader for each table of the design file. A reader that takes a Design uses only the parts before its own.

namespace qddc {

inline constexpr int design_format_version = 1;
inline constexpr double min_rate_hz = 1e-3;
inline constexpr double max_rate_hz = 1e13;

/// The keys at the top of a design file.
Words design_tables();

/// The design that a parsed file describes.
Design read_design(const Setting& top);

MixerDesign read_mixer(const Field& table, const Design& design);
CicDesign read_cic(const Field& table, const Design& design);
int read_fir_decimation(const Field& table);
FirDesign read_fir(const Field& table, const Design& design);
ClockDesign read_clock(const Field& table, double sample_rate_hz);
SinkDesign read_sink(const Field& table);

/// The keys of [adc] that read_impairments() reads.
Words impairment_keys();
Impairments read_impairments(const Field& adc_table, const AdcDesign& adc);
AnalysisDesign read_analysis(const Field& table, double final_rate_hz);
StimulusDesign read_stimulus(const Field& table, const Design& design);
/// What is unwise in the analog part of a design.
std::vector<Warning> analog_warnings(const Design& design);

/// Insists that a block's table has only its own `keys` and the timing keys, and no two that contradict each other.
void check_block_keys(const Field& table, Words keys);
BlockTiming read_block_timing(const Field& table, int default_latency_cycles, int default_interval = 1);

/// The keys of the same block that cannot stand beside `setting`.
Words keys_replaced_by(const std::string& block, const Setting& setting);

/// `output_steps`, or the one step that `output_bits`, `rounding` and `overflow` stand for, which keeps the top of a
/// value of `value_bits` bits.
std::vector<OutputStep> read_output_steps(const Field& table, int value_bits, int default_output_bits,
                                          Rounding default_rounding = Rounding::floor);

/// `input` after a block that decimates and ends in `last_step`.
SampleFormat format_after(const SampleFormat& input, int decimation, const OutputStep& last_step);

/// Whether `mixer.shift` names a multiplier-free sequence rather than a frequency.
bool is_named_shift(const Setting& shift);

}  // namespace qddc
