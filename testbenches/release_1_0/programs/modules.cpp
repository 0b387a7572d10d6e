// Wires the modules of <qddc/modules.h> by hand, with designs that no file was read for.
#include <qddc/modules.h>

#include "transcript.h"

namespace {

using qddc::Overflow, qddc::Rounding;

constexpr qddc::SampleFormat real_12{12, true, false, 1e8};
constexpr qddc::SampleFormat complex_12{12, true, true, 1e8};

qddc::Design adc_and_sink() {
    qddc::Design design;
    design.adc.bits = 12;
    design.adc.coding = qddc::Coding::twos_complement;
    design.adc.timing = {1, 1, 4, qddc::WhenFull::drop};
    design.adc.output = design.output = real_12;
    design.clock = {1e8, 1, 1, 1};
    design.sink = {3, 100, 40, 1.0};
    design.stimulus.samples = 3000;
    design.stimulus.tones = {{26e6, -1, 0}};
    return design;
}

qddc::MixerDesign quarter_shift() {
    qddc::MixerDesign mixer;
    mixer.sequence = {{1, 0}, {0, -1}, {-1, 0}, {0, 1}};
    mixer.start_phase = 1;
    mixer.negation = qddc::Negation::saturate;
    mixer.shift_hz = -25e6;
    mixer.timing.latency_cycles = 1;
    mixer.input = real_12;
    mixer.output = complex_12;
    return mixer;
}

/// Its table is no sine, so it cannot be worked out again from the widths.
qddc::MixerDesign oscillator() {
    const qddc::OscillatorDesign nco{10, 2, 4, 37, {1, 3, Rounding::half_even, 12, Overflow::saturate, true}};
    return {{{7, 1}, {-2, 6}, {-7, 0}, {1, -5}}, 3, qddc::Negation::widen, nco, 3.6e6, {3}, complex_12, complex_12};
}

qddc::CicDesign pruned_cic() {
    qddc::CicDesign cic;
    cic.stages = 2;
    cic.decimation = 4;
    cic.differential_delay = 2;
    cic.accumulator_bits = 18;
    cic.pruning = {0, 1, 2, 2};
    cic.pruning_rounding = Rounding::half_up;
    cic.offset = 2;
    cic.output_steps = {{3, 2, Rounding::zero, 17, Overflow::wrap, true}, {1, 2, Rounding::half_away, 14}};
    cic.timing = {4, 1, 2, qddc::WhenFull::stall};
    cic.input = complex_12;
    cic.output = {14, true, true, 25e6};
    return cic;
}

qddc::FirDesign short_fir() {
    qddc::FirDesign fir;
    fir.coefficients = {-1, 4, 9, 4, -2};
    fir.decimation = 2;
    fir.sum_bits = 19;
    fir.multipliers = 5;
    fir.output_steps = {{1, 4, Rounding::half_down, 15}};
    fir.timing = {3, 2, 2, qddc::WhenFull::drop};
    fir.input = pruned_cic().output;
    fir.output = {15, true, true, 12.5e6};
    return fir;
}

void show_tokens() {
    qddc::Token token;
    SHOW(token.empty(), token.size(), token.trigger_cycle);
    token = qddc::Token({1, -2}, 9);
    token.push_back({3, 4});
    token.resize(3);
    token[2].q = 5;
    const qddc::Token& seen = token;
    SHOW(seen, seen[2], seen.end() - seen.begin(), token.end()[-2], seen[0] == *token.begin(), seen[0] != seen[1]);
}

}  // namespace

int sc_main(int /*argc*/, char** /*argv*/) {
    show_tokens();
    const qddc::Design design = adc_and_sink();
    const auto source = qddc::open_stimulus(design);
    Digest output;
    Digest trigger_cycles;
    const qddc::TokenHandler take = [&](const qddc::Token& token) {
        output.add(token[0]);
        trigger_cycles.add({static_cast<qddc::Sample>(token.trigger_cycle)});
    };

    sc_core::sc_clock clock("clock", 10, sc_core::SC_NS);
    qddc::AdcModule adc("adc", design, *source);
    qddc::MixerModule coarse("coarse", quarter_shift());
    qddc::MixerModule fine("fine", oscillator());
    qddc::CicModule cic("cic", pruned_cic());
    qddc::FirModule fir("fir", short_fir());
    qddc::SinkModule sink("sink", design, take);

    sc_core::sc_fifo<qddc::Token> fifos[] = {sc_core::sc_fifo<qddc::Token>(4), sc_core::sc_fifo<qddc::Token>(4),
                                             sc_core::sc_fifo<qddc::Token>(4), sc_core::sc_fifo<qddc::Token>(2),
                                             sc_core::sc_fifo<qddc::Token>(2)};
    qddc::PipelineModule* const writers[] = {&adc, &coarse, &fine, &cic, &fir};
    qddc::BlockModule* const readers[] = {&coarse, &fine, &cic, &fir};
    sc_core::sc_report_handler::set_actions(sc_core::SC_INFO, sc_core::SC_DO_NOTHING);
    sc_core::sc_trace_file* waves = sc_core::sc_create_vcd_trace_file("modules");
    for (int k = 0; k < 5; ++k) {
        writers[k]->clock(clock);
        writers[k]->out(fifos[k]);
        writers[k]->trace(waves);
        (k < 4 ? readers[k]->in : sink.in)(fifos[k]);
    }
    sink.clock(clock);

    for (const int microseconds : {10, 30}) {
        sc_core::sc_start(microseconds, sc_core::SC_US);
        SHOW(adc.samples_taken(), adc.finished(), output, trigger_cycles);
        for (const auto* block : writers) SHOW(block->name(), block->stall_cycles(), block->dropped(), block->idle());
    }
    sc_core::sc_close_vcd_trace_file(waves);
    return 0;
}
