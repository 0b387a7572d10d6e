#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "blocks/mixer/mixer.h"
#include "blocks/mixer/tables.h"
#include "stage/names.h"
#include "stage/range.h"
#include "stage/step_keys.h"
#include "text/text_file.h"

namespace qddc {
namespace {

/// Each stream with a shift of its own has a table of its own.
constexpr std::size_t max_rows_in_all = std::size_t{1} << 22;

const std::map<std::string, std::vector<Factor>>& named_sequences() {
    static const std::map<std::string, std::vector<Factor>> sequences = {
        {"none", {{1, 0}}},
        {"fs/2", {{1, 0}, {-1, 0}}},
        {"+fs/2", {{1, 0}, {-1, 0}}},
        {"-fs/2", {{1, 0}, {-1, 0}}},
        {"-fs/4", {{1, 0}, {0, -1}, {-1, 0}, {0, 1}}},
        {"+fs/4", {{1, 0}, {0, 1}, {-1, 0}, {0, -1}}},
    };
    return sequences;
}

Words accumulator_keys() {
    return {"phase_step", "phase_bits", "phase_offset", "table_bits", "table_offset"};
}

/// Those that a mixer without multipliers cannot have.
Words general_keys() {
    Words keys = with_output_keys(accumulator_keys());
    keys.insert(keys.end(), {"amplitude_bits", "table_rounding", "table", "quarter_wave"});
    return keys;
}

/// Whether a test holds for a shift, or for every entry of a list of them.
template <class Test>
bool all_shifts(const Setting& shift, Test test) {
    return shift.is_list() ? std::all_of(shift.children.begin(), shift.children.end(), test) : test(shift);
}

/// Any other word is refused where it is read.
bool needs_no_multiplier(const Setting& shift) {
    const std::string text = shift_text(shift);
    return text == "fs/4" || named_sequences().count(text) > 0 ||
           (!text.empty() && text.find_first_of("0123456789") == std::string::npos);
}

bool is_fraction(const Setting& shift) {
    return needs_no_multiplier(shift) || shift_text(shift).find("fs") != std::string::npos;
}

Words outdated_by(const Setting& setting) {
    if (setting.key != "shift") return {};
    if (all_shifts(setting, needs_no_multiplier)) return general_keys();
    Words keys = all_shifts(setting, is_fraction) ? accumulator_keys() : Words{};
    keys.push_back("negation");
    return keys;
}

void refuse(const Field& table, const Words& keys, const char* cause_and_mend) {
    for (const auto key : keys) {
        if (table[key]) table[key].fail(cause_and_mend);
    }
}

std::vector<Factor> read_sequence(const Field& table, const Field& shift) {
    if (!table["sequence"]) {
        if (!shift) return named_sequences().at("-fs/4");
        const std::string name = shift_text(shift.setting());
        if (name == "fs/4" || named_sequences().count(name) > 0) {
            read_rate_fraction(shift);  // It asks for a missing direction.
            return named_sequences().at(name);
        }
        shift.fail(excerpt(name) + R"( is not known; use "-fs/4", "+fs/4", "fs/2", "none" or a frequency)");
    }
    std::vector<Factor> sequence;
    for (const auto& entry : table["sequence"].list(1, 64)) {
        const auto parts = entry.list(2, 2);
        sequence.push_back({parts[0].small_integer(-1, 1), parts[1].small_integer(-1, 1)});
    }
    if (std::all_of(sequence.begin(), sequence.end(), [](Factor f) { return f.c == 0 && f.s == 0; })) {
        table["sequence"].fail("all zeros would make every output 0; give an entry a 1 or a -1");
    }
    return sequence;
}

/// The mixers of a table, one for each tuning. Their outputs and timing come later.
class Reader {
public:
    Reader(const Field& table, Surroundings& surroundings)
        : table_(table), surroundings_(surroundings), tunings_(tunings(table, surroundings.input.streams)) {
        blank_.input = as_signed(surroundings.input);
        blank_.start_phase = read_start_phase(table);
    }

    std::vector<MixerDesign> read() {
        const Field shift = table_["shift"];
        const bool has_table = static_cast<bool>(table_["table"]);
        if (table_["phase_step"] || (shift && (has_table || !all_shifts(shift.setting(), is_fraction))))
            return with_accumulator();
        if (has_table) return with_played_table();
        return shift && !all_shifts(shift.setting(), needs_no_multiplier) ? with_fractions() : without_multipliers();
    }

private:
    std::vector<MixerDesign> without_multipliers() {
        refuse(table_, general_keys(), "only a general mixer has this key; remove it, or set shift to a frequency");
        blank_.negation = table_["negation"].choice(negation_names, Negation::widen);
        return for_each_tuning([&](const Field& shift, MixerDesign& mixer) {
            mixer.sequence = read_sequence(table_, shift);
            mixer.shift_hz = sequence_shift(mixer.sequence) * mixer.input.rate_hz;
        });
    }

    std::vector<MixerDesign> with_accumulator() {
        OscillatorDesign& oscillator = start_oscillator();
        const int phase_bits = read_phase(table_, tunings_[0], blank_.input.rate_hz).bits;
        if (table_["table"]) {
            oscillator.table_bits = ceil_log2(blank_.sequence.size());
            if (blank_.sequence.size() != std::size_t{1} << std::clamp(oscillator.table_bits, 2, phase_bits)) {
                table_["table"].fail(
                    fmt::format("has {} rows, but the top bits of the phase pick among 4, 8, 16 and so on up to 2^{}; "
                                "give so many, or remove shift and phase_step to play the rows in turn",
                                blank_.sequence.size(), phase_bits));
            }
        } else {
            oscillator.table_bits =
                table_["table_bits"].small_integer(2, std::min(phase_bits, 18), std::min(phase_bits, 12));
            const double offset = table_["table_offset"].number(0, 0.5, 0);
            if (offset != 0 && offset != 0.5)
                table_["table_offset"].fail("a row lies on an angle or between two; use 0 or 0.5");
            const std::int64_t rows = std::int64_t{1} << oscillator.table_bits;
            blank_.sequence = sine_table(rows, offset == 0 ? 0 : 1, 2, 2 * rows, oscillator.amplitude_bits, rounding());
        }
        const int way = turns_backwards(blank_.sequence) ? -1 : 1;
        return for_each_tuning([&](const Field& tuning, MixerDesign& mixer) {
            const Phase phase = read_phase(table_, tuning, mixer.input.rate_hz);
            mixer.oscillator->phase_bits = phase.bits;
            mixer.oscillator->phase_step = phase.step;
            mixer.oscillator->phase_offset = phase.offset;
            // Half a turn keeps the direction that it was asked for in.
            const bool goes_up =
                phase.turns() == -0.5 && table_["shift"] && read_turns(tuning, mixer.input.rate_hz) > 0;
            mixer.shift_hz = way * (goes_up ? 0.5 : phase.turns()) * mixer.input.rate_hz;
        });
    }

    std::vector<MixerDesign> with_played_table() {
        refuse(table_, accumulator_keys(),
               "a table that is played in turn has no phase; remove this key, or add phase_step");
        start_oscillator();
        blank_.shift_hz = sequence_shift(blank_.sequence) * blank_.input.rate_hz;
        return {blank_};
    }

    std::vector<MixerDesign> with_fractions() {
        refuse(table_, accumulator_keys(),
               "a fraction of Fs has a counter and an exact table of its own; remove this key, or set shift to a "
               "frequency");
        const int amplitude_bits = start_oscillator().amplitude_bits;
        return for_each_tuning([&](const Field& shift, MixerDesign& mixer) {
            mixer.shift_hz = static_cast<double>(read_turns(shift, mixer.input.rate_hz)) * mixer.input.rate_hz;
            const auto [p, q] = *read_rate_fraction(shift);
            mixer.sequence = sine_table(q, 0, p % q, q, amplitude_bits, rounding());
        });
    }

    OscillatorDesign& start_oscillator() {
        refuse(table_, {"negation"}, "a general mixer multiplies, and does not negate; remove this key");
        OscillatorDesign& oscillator = blank_.oscillator.emplace();
        oscillator.quarter_wave = table_["quarter_wave"].boolean(false);
        oscillator.amplitude_bits = table_["amplitude_bits"].small_integer(2, 24, 16);
        if (table_["table"]) {
            blank_.sequence = read_table(table_["table"], surroundings_);
            oscillator.amplitude_bits = amplitude_bits_of(blank_.sequence);
        }
        return oscillator;
    }

    Rounding rounding() const { return table_["table_rounding"].choice(rounding_names, Rounding::half_away); }

    template <class Tune>
    std::vector<MixerDesign> for_each_tuning(Tune tune) const {
        std::vector<MixerDesign> mixers;
        std::size_t rows = 0;
        for (const Field& tuning : tunings_) {
            tune(tuning, mixers.emplace_back(blank_));
            if ((rows += mixers.back().sequence.size()) > max_rows_in_all) {
                tuning.fail(fmt::format("the streams' tables pass the limit of {} rows in all; use smaller tables",
                                        max_rows_in_all));
            }
        }
        return mixers;
    }

    const Field& table_;
    Surroundings& surroundings_;
    std::vector<Field> tunings_;
    MixerDesign blank_;
};

/// All the streams' mixers share one output format.
void read_output(const Field& table, const Surroundings& surroundings, std::vector<MixerDesign>& mixers) {
    SampleFormat output = mixers[0].input;
    const Range input =
        surroundings.follows_unsigned_adc ? register_range(output.bits - 1, false) : format_range(surroundings.input);
    Range sums = mixer_sums(mixers[0], input).overall();
    for (const MixerDesign& mixer : mixers) {
        if (&mixer != mixers.data()) sums = hull(sums, mixer_sums(mixer, input).overall());
        output.complex |= std::any_of(mixer.sequence.begin(), mixer.sequence.end(), [](Factor f) { return f.s != 0; });
    }
    output.bits = sums.bits();
    output.streams = std::max(output.streams, static_cast<int>(mixers.size()));
    std::vector<OutputStep> steps;
    if (const auto& oscillator = mixers[0].oscillator) {
        steps =
            read_output_steps(table, sums.bits(), sums.bits() - (oscillator->amplitude_bits - 1), Rounding::half_even);
        output = format_after(table, output, {}, sums, steps);
        output.complex = true;
    } else if (output.bits > 64) {
        table["negation"].fail(
            fmt::format("the output would need {} bits, past the limit of 64; give the block before fewer output_bits",
                        output.bits));
    }
    const BlockTiming timing = read_timing(table, steps.empty() ? 1 : 3, output.streams);
    for (MixerDesign& mixer : mixers) {
        mixer.output = output;
        mixer.timing = timing;
        if (steps.empty()) continue;
        mixer.oscillator->output_step = steps.back();
        mixer.oscillator->earlier_steps.assign(steps.begin(), steps.end() - 1);
    }
}

std::shared_ptr<Stage> read_mixer(const Field& table, Surroundings& surroundings) {
    std::vector<MixerDesign> mixers = Reader(table, surroundings).read();
    read_output(table, surroundings, mixers);
    return stage_for_streams<MixerStage>(std::move(mixers));
}

Words all_keys() {
    Words keys = general_keys();
    keys.insert(keys.begin(), {"shift", "sequence", "start_phase", "negation"});
    return keys;
}

}  // namespace

const Kind& mixer_kind() {
    static const Kind kind{"mixer",
                           "phase_step = 1",
                           all_keys(),
                           {{{"sequence", "phase_step"}, {"shift"}},
                            {{"sequence", "negation"}, general_keys()},
                            {{"table"}, {"table_bits", "table_rounding", "table_offset", "amplitude_bits"}}},
                           read_mixer,
                           nullptr,
                           outdated_by,
                           {{"shift", "-fs/4"}, {"shift", "+fs/4"}, {"shift", "fs/2"}},
                           mixer_spurs};
    return kind;
}

MixerStage::MixerStage(MixerDesign mixer) : design(std::move(mixer)) {
    kind = mixer_kind().name;
    input = design.input;
    output = design.output;
    timing = design.timing;
}

std::vector<Change> MixerStage::fixed_keys() const {
    std::vector<Change> keys = timing_keys(timing);
    if (design.oscillator) keys.push_back({"output_steps", steps_text(steps_of(*design.oscillator))});
    if (!has_accumulator(design)) return keys;
    std::vector<Phase> phases;
    for (const MixerStage* stream : streams_of(*this)) phases.push_back(phase_of(stream->design));
    keys.push_back(phase_step_key(phases));
    return keys;
}

}  // namespace qddc
