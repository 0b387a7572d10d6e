#include <algorithm>
#include <cmath>
#include <map>

#include "design/bounds.h"
#include "design/names.h"
#include "design/read.h"
#include "design/response.h"
#include "text/text_file.h"

namespace qddc {
namespace {

const std::map<std::string, std::vector<Factor>> named_sequences = {
    {"none", {{1, 0}}},
    {"fs/2", {{1, 0}, {-1, 0}}},
    {"+fs/2", {{1, 0}, {-1, 0}}},
    {"-fs/2", {{1, 0}, {-1, 0}}},
    {"-fs/4", {{1, 0}, {0, -1}, {-1, 0}, {0, 1}}},
    {"+fs/4", {{1, 0}, {0, 1}, {-1, 0}, {0, -1}}},
};

std::string shift_name(const Setting& shift) {
    const auto* text = std::get_if<std::string>(&shift.value);
    std::string name = text != nullptr ? folded(*text) : "";
    name.erase(std::remove(name.begin(), name.end(), ' '), name.end());
    return name;
}

std::vector<Factor> read_sequence(const Field& table) {
    if (table["sequence"]) {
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
    const std::string name = table["shift"] ? shift_name(table["shift"].setting()) : "-fs/4";
    if (name == "fs/4") {
        table["shift"].fail(R"(Fs/4 needs a direction; write "-fs/4" to move +Fs/4 down to DC, or "+fs/4")");
    }
    if (named_sequences.count(name) == 0) {
        table["shift"].fail(excerpt(name) + R"( is not known; use "-fs/4", "+fs/4", "fs/2", "none" or a frequency)");
    }
    return named_sequences.at(name);
}

/// One turn of a complex exponential, as large as `amplitude_bits` allows on both sides of zero.
std::vector<Factor> sine_table(const OscillatorDesign& oscillator) {
    const std::size_t size = std::size_t{1} << oscillator.table_bits;
    const long double peak = std::ldexp(1.0L, oscillator.amplitude_bits - 1) - 1;
    std::vector<Factor> entries(size);
    for (std::size_t k = 0; k < size; ++k) {
        entries[k].c = static_cast<int>(std::lround(peak * std::cos(2 * std::acos(-1.0L) * k / size)));
    }
    for (std::size_t k = 0; k < size; ++k) entries[(k + size / 4) % size].s = entries[k].c;
    return entries;
}

void read_oscillator(const Field& table, const AdcDesign& adc, MixerDesign& mixer) {
    OscillatorDesign& oscillator = mixer.oscillator.emplace();
    oscillator.phase_bits = table["phase_bits"].small_integer(2, 48, 32);
    oscillator.table_bits =
        table["table_bits"].small_integer(2, std::min(oscillator.phase_bits, 18), std::min(oscillator.phase_bits, 12));
    oscillator.amplitude_bits = table["amplitude_bits"].small_integer(2, 24, 16);

    const double rate_hz = mixer.input.rate_hz;
    const long double turns = table["shift"].quantity(Unit::hertz, -max_rate_hz, max_rate_hz) / (rate_hz * 1.0L);
    const long long step = std::llround(std::ldexp(std::remainder(turns, 1.0L), oscillator.phase_bits));
    oscillator.phase_step = static_cast<std::uint64_t>(step) % (std::uint64_t{1} << oscillator.phase_bits);
    mixer.shift_hz = std::ldexp(static_cast<double>(step), -oscillator.phase_bits) * rate_hz;
    mixer.sequence = sine_table(oscillator);

    const int product_bits = mixer_sum_bits(adc, mixer);
    const int unity_gain_bits = std::max(product_bits - (oscillator.amplitude_bits - 1), 1);
    oscillator.output_step = read_output_steps(table, product_bits, unity_gain_bits, Rounding::half_even).front();
    mixer.output = format_after(mixer.input, 1, oscillator.output_step);
    mixer.output.complex = true;
}

}  // namespace

bool is_named_shift(const Setting& shift) {
    const std::string name = shift_name(shift);
    return name.find("fs") != std::string::npos ||
           (!name.empty() && name.find_first_of("0123456789") == std::string::npos);
}

MixerDesign read_mixer(const Field& table, const Design& design) {
    check_block_keys(table, {"shift", "sequence", "start_phase", "negation", "phase_bits", "table_bits",
                             "amplitude_bits", "output_bits", "rounding", "overflow"});
    MixerDesign mixer;
    mixer.input = design.output;
    mixer.start_phase = static_cast<std::uint64_t>(table["start_phase"].integer(0, std::int64_t{1} << 48, 0));
    if (table["shift"] && !is_named_shift(table["shift"].setting())) {
        read_oscillator(table, design.adc, mixer);
        mixer.timing = read_block_timing(table, 3);
        return mixer;
    }
    for (const auto key : keys_replaced_by("mixer", Setting{std::string("none"), {}, "shift", ""})) {
        if (key != "sequence" && table[key]) {
            table[key].fail("only a general mixer has this key; remove it, or set mixer.shift to a frequency");
        }
    }
    mixer.sequence = read_sequence(table);
    mixer.negation = table["negation"].choice(negation_names, Negation::widen);
    mixer.shift_hz = sequence_shift(mixer.sequence) * mixer.input.rate_hz;
    mixer.timing = read_block_timing(table, 1);
    mixer.output = mixer.input;
    mixer.output.bits = mixer_sum_bits(design.adc, mixer);
    mixer.output.complex |=
        std::any_of(mixer.sequence.begin(), mixer.sequence.end(), [](Factor f) { return f.s != 0; });
    return mixer;
}

}  // namespace qddc
