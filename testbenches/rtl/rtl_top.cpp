#include "rtl_top.h"

#include <fmt/format.h>

#include <vector>

#include "blocks/fir/fir.h"
#include "design/chain.h"

namespace qddc::test {
namespace {

/// A concatenation with the first item lowest, each in `bits` bits.
template <class Items, class Value>
std::string packed(const Items& items, int bits, Value value) {
    std::vector<std::string> words;
    for (auto item = items.rbegin(); item != items.rend(); ++item) {
        words.push_back(
            fmt::format("{}'h{:x}", bits, static_cast<std::uint64_t>(value(*item)) << (64 - bits) >> (64 - bits)));
    }
    return fmt::format("{{{}}}", fmt::join(words, ", "));
}

int width(const SampleFormat& format) {
    return format.bits * format.channels();
}

std::string timing_parameters(const BlockTiming& timing) {
    return fmt::format(".LATENCY({}), .INTERVAL({}), .DROP({:d})", timing.latency_cycles, timing.initiation_interval,
                       timing.when_full == WhenFull::drop);
}

std::string parameters(const MixerDesign& mixer) {
    return fmt::format(
        ".IN_BITS({}), .IN_CHANNELS({}), .OUT_BITS({}), .OUT_CHANNELS({}), .PHASES({}), .C({}), .S({}), "
        ".START_PHASE({}), .NEGATION({}), {}",
        mixer.input.bits, mixer.input.channels(), mixer.output.bits, mixer.output.channels(), mixer.sequence.size(),
        packed(mixer.sequence, 2, [](Factor f) { return f.c; }),
        packed(mixer.sequence, 2, [](Factor f) { return f.s; }), mixer.start_phase % mixer.sequence.size(),
        static_cast<int>(mixer.negation), timing_parameters(mixer.timing));
}

std::string parameters(const std::vector<OutputStep>& steps) {
    const auto list = [&](auto member) {
        return packed(steps, 64, [&](const OutputStep& step) { return step.*member; });
    };
    return fmt::format(".STEPS({}), .MULTIPLY({}), .SHIFT({}), .ROUNDING({}), .BITS({}), .WRAP({}), .SIGNED({})",
                       steps.size(), list(&OutputStep::multiply), list(&OutputStep::shift), list(&OutputStep::rounding),
                       list(&OutputStep::bits), list(&OutputStep::overflow), list(&OutputStep::is_signed));
}

std::string parameters(const MixerDesign& mixer, const OscillatorDesign& oscillator) {
    const OutputStep& step = oscillator.output_step;
    return fmt::format(
        ".IN_BITS({}), .IN_CHANNELS({}), .OUT_BITS({}), .PHASE_BITS({}), .TABLE_BITS({}), .AMPLITUDE_BITS({}), "
        ".SUM_BITS({}), .PHASE_STEP(64'd{}), .START_PHASE(64'd{}), {}, {}",
        mixer.input.bits, mixer.input.channels(), mixer.output.bits, oscillator.phase_bits, oscillator.table_bits,
        oscillator.amplitude_bits, step.bits + step.shift, oscillator.phase_step, mixer.start_phase,
        parameters(std::vector{step}), timing_parameters(mixer.timing));
}

std::string parameters(const CicDesign& cic) {
    return fmt::format(
        ".IN_BITS({}), .CHANNELS({}), .OUT_BITS({}), .N({}), .R({}), .M({}), .ACCUMULATOR_BITS({}), .OFFSET({}), "
        ".PRUNING({}), .PRUNING_ROUNDING({}), {}, {}",
        cic.input.bits, cic.input.channels(), cic.output.bits, cic.stages, cic.decimation, cic.differential_delay,
        cic.accumulator_bits, cic.offset, packed(cic.pruning, 64, [](int lost) { return lost; }),
        static_cast<int>(cic.pruning_rounding), parameters(cic.output_steps), timing_parameters(cic.timing));
}

std::string parameters(const FirDesign& fir) {
    return fmt::format(
        ".IN_BITS({}), .IN_SIGNED({:d}), .CHANNELS({}), .OUT_BITS({}), .TAPS({}), .D({}), .MULTIPLIERS({}), "
        ".COEFFICIENT_BITS({}), .SUM_BITS({}), .COEFFICIENTS({}), {}, {}",
        fir.input.bits, fir.input.is_signed, fir.input.channels(), fir.output.bits, fir.coefficients.size(),
        fir.decimation, fir.multipliers, coefficient_bits(fir), fir.sum_bits,
        packed(fir.coefficients, 32, [](std::int64_t c) { return c; }), parameters(fir.output_steps),
        timing_parameters(fir.timing));
}

/// The module that a block after the ADC is made of, with its parameters.
std::string module_of(const Design& design, const std::string& name) {
    if (name == "cic") return fmt::format("ddc_cic #({})", parameters(*design.cic));
    if (name == "fir") return fmt::format("ddc_fir #({})", parameters(*design.fir));
    const MixerDesign& mixer = *design.mixer;
    return mixer.oscillator ? fmt::format("ddc_general_mixer #({})", parameters(mixer, *mixer.oscillator))
                            : fmt::format("ddc_mixer #({})", parameters(mixer));
}

std::string instance(const Design& design, const std::string& name, const std::string& before) {
    const AdcDesign& adc = design.adc;
    if (name == "adc") {
        return fmt::format("ddc_adc #({}, {}, {}, {}, {}) adc (clk, reset, taken, codes, adc_valid, adc_out);",
                           adc.bits, adc.output.channels(), static_cast<int>(adc.coding), adc.output.bits,
                           adc.timing.latency_cycles);
    }
    return fmt::format(
        "{1} {0} (\n        clk, reset, {2}_waiting, {2}_read, {2}_oldest, {0}_valid, {0}_room, {0}_out);", name,
        module_of(design, name), before);
}

}  // namespace

std::string rtl_top(const Design& design) {
    if (design.clock.lanes > 1) throw Error("the reference RTL has only one lane; set clock.lanes = 1");
    std::string text = fmt::format(
        "module ddc_top (input clk, reset, taken, input [{}:0] codes, output valid, input ready, output [{}:0] out);\n",
        design.adc.bits * design.adc.output.channels() - 1, width(design.output) - 1);
    std::string before;
    for (const auto& stage : design.stages) {
        const Stage& block = *stage;
        text +=
            fmt::format(R"(    wire {0}_valid, {0}_room, {0}_waiting, {0}_read;
    wire [{1}-1:0] {0}_out, {0}_oldest;
    {2}
    ddc_fifo #({1}, {3}) {0}_fifo (clk, reset, {0}_valid, {0}_room, {0}_out, {0}_waiting, {0}_read, {0}_oldest);

)",
                        block.name, width(block.output), instance(design, block.name, before), block.timing.fifo_depth);
        before = block.name;
    }
    return text +
           fmt::format(
               "    assign {{valid, out}} = {{{0}_waiting, {0}_oldest}};\n    assign {0}_read = ready;\nendmodule\n",
               before);
}

}  // namespace qddc::test
