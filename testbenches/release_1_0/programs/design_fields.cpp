// Reads designs in each way that <qddc/design.h> offers, and prints every field.
#include <qddc/design.h>

#include "transcript.h"

namespace {

void show_format(const qddc::SampleFormat& format) {
    SHOW(format.bits, format.is_signed, format.complex, format.rate_hz, format.channels());
}

void show_timing(const qddc::BlockTiming& timing) {
    SHOW(timing.latency_cycles, timing.initiation_interval, timing.fifo_depth, timing.when_full);
}

void show_step(const qddc::OutputStep& step) {
    SHOW(step.multiply, step.shift, step.rounding, step.bits, step.overflow, step.is_signed);
}

void show_adc(const qddc::AdcDesign& adc) {
    SHOW(adc.bits, adc.coding, adc.min_code(), adc.max_code(), adc.mid_scale(), adc.zero_code());
    const qddc::Impairments& flaws = adc.impairments;
    SHOW(flaws.noise_dbfs, flaws.jitter_s, flaws.offset_lsb, flaws.gain_error, flaws.hd2_dbc, flaws.hd3_dbc);
    SHOW(flaws.inl_lsb, flaws.delays_samples(), flaws.any());
    for (const qddc::Core& core : flaws.cores) SHOW(core.offset_lsb, core.gain_error, core.skew_s);
    show_timing(adc.timing);
    show_format(adc.output);
}

void show_mixer(const qddc::MixerDesign& mixer) {
    Digest factors;
    for (const qddc::Factor& factor : mixer.sequence) factors.add({factor.c, factor.s});
    SHOW(factors, mixer.start_phase, mixer.negation, mixer.shift_hz);
    if (const std::optional<qddc::OscillatorDesign>& oscillator = mixer.oscillator) {
        SHOW(oscillator->phase_bits, oscillator->table_bits, oscillator->amplitude_bits, oscillator->phase_step);
        show_step(oscillator->output_step);
    }
    show_timing(mixer.timing);
    show_format(mixer.input);
    show_format(mixer.output);
}

void show_cic(const qddc::CicDesign& cic) {
    SHOW(cic.stages, cic.decimation, cic.differential_delay, cic.accumulator_bits, cic.offset);
    SHOW(cic.pruning, cic.pruning_rounding, cic.stage_bits(0), cic.stage_bits(2 * cic.stages - 1));
    for (const qddc::OutputStep& step : cic.output_steps) show_step(step);
    show_timing(cic.timing);
    show_format(cic.input);
    show_format(cic.output);
}

void show_fir(const qddc::FirDesign& fir) {
    SHOW(fir.coefficients, fir.decimation, fir.sum_bits, fir.multipliers);
    for (const qddc::OutputStep& step : fir.output_steps) show_step(step);
    show_timing(fir.timing);
    show_format(fir.input);
    show_format(fir.output);
}

void show_stimulus(const qddc::StimulusDesign& stimulus) {
    SHOW(stimulus.samples, stimulus.seed);
    for (const qddc::Tone& tone : stimulus.tones) SHOW(tone.frequency_hz, tone.level_dbfs, tone.phase_deg);
    for (const qddc::Chirp& chirp : stimulus.chirps) {
        SHOW(chirp.start_hz, chirp.stop_hz, chirp.level_dbfs, chirp.samples);
    }
    for (const qddc::NoiseBand& band : stimulus.noise) SHOW(band.frequency_hz, band.bandwidth_hz, band.level_dbfs);
    for (const qddc::QpskCarrier& qpsk : stimulus.qpsk) {
        SHOW(qpsk.frequency_hz, qpsk.symbol_rate_hz, qpsk.rolloff, qpsk.level_dbfs);
    }
    for (const qddc::Edge& impulse : stimulus.impulses) SHOW(impulse.sample, impulse.amplitude);
    for (const qddc::Edge& step : stimulus.steps) SHOW(step.sample, step.amplitude);
}

void show_design(const qddc::Design& design) {
    std::cout << '\n';
    SHOW(design.name, design.mixer.has_value(), design.cic.has_value(), design.fir.has_value());
    show_adc(design.adc);
    if (design.mixer) show_mixer(*design.mixer);
    if (design.cic) show_cic(*design.cic);
    if (design.fir) show_fir(*design.fir);
    const qddc::ClockDesign& clock = design.clock;
    SHOW(clock.frequency_hz, clock.lanes, clock.cycles, clock.samples);
    const qddc::SinkDesign& sink = design.sink;
    SHOW(sink.interval, sink.pause_every, sink.pause_cycles, sink.ready_probability);
    show_stimulus(design.stimulus);
    const qddc::AnalysisDesign& analysis = design.analysis;
    SHOW(analysis.bandwidth_hz, analysis.samples);
    show_format(design.output);
    SHOW(design.toml.substr(0, design.toml.find('\n')));
}

void show_enumerators() {
    using qddc::Coding, qddc::Negation, qddc::Overflow, qddc::Rounding, qddc::WhenFull;
    SHOW(Coding::twos_complement, Coding::offset_binary, Coding::unsigned_binary);
    SHOW(Negation::widen, Negation::wrap, Negation::saturate, Negation::invert);
    SHOW(Rounding::floor, Rounding::zero, Rounding::half_up, Rounding::half_down);
    SHOW(Rounding::half_away, Rounding::half_zero, Rounding::half_even, Rounding::half_odd);
    SHOW(Overflow::saturate, Overflow::wrap, WhenFull::stall, WhenFull::drop);
}

void show_defaults() {
    show_timing({});
    show_step({});
    show_mixer({});
    show_fir({});
    qddc::StimulusDesign stimulus;
    stimulus.tones.emplace_back();
    stimulus.chirps.emplace_back();
    stimulus.noise.emplace_back();
    stimulus.qpsk.emplace_back();
    stimulus.steps.emplace_back();
    show_stimulus(stimulus);
}

}  // namespace

extern "C" int sc_main(int /*argc*/, char** /*argv*/) {
    show_enumerators();
    show_defaults();
    const qddc::Design whole = qddc::load_design("every_table.toml");
    show_design(whole);
    show_design(qddc::load_design("every_table.toml", {"mixer.shift=+fs/4", "mixer.negation=invert", "fir="}));
    show_design(qddc::changed_design(whole, {"mixer=", "cic=", "fir.coefficients=[1, -2, 5]", "adc.coding=unsigned"}));
    show_design(qddc::parse_design(whole.toml, {"cic.gain_correction=true"}, "written back"));
    show_design(qddc::parse_design("adc = {sample_rate = 1e6, bits = 8, complex = true}"));
    try {
        qddc::changed_design(whole, {"cic.stages=0"});
    } catch (const qddc::Error& error) {
        const std::runtime_error& base = error;
        SHOW(std::string(base.what()).find("cic.stages") != std::string::npos);
    }
    return 0;
}
