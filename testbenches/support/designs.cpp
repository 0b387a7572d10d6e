#include "support/designs.h"

#include <fmt/format.h>

#include <cmath>
#include <iterator>
#include <sstream>

#include "blocks/mixer/mixer.h"
#include "design/chain.h"
#include "stage/names.h"

namespace qddc::test {
namespace {

std::vector<std::string> words(const std::string& text) {
    std::istringstream stream(text);
    return {std::istream_iterator<std::string>(stream), {}};
}

/// Overrides, gathered one at a time so that the choices are drawn in a fixed order.
struct Keys {
    template <class Value>
    void operator()(const std::string& key, const Value& value) {
        text += fmt::format(" {}={}", key, value);
    }
    std::string text;
};

std::string random_list(Chance& chance, std::int64_t length, std::int64_t low, std::int64_t high) {
    std::vector<std::int64_t> entries(static_cast<std::size_t>(length));
    for (auto& entry : entries) entry = chance.between(low, high);
    return fmt::format("[{}]", fmt::join(entries, ","));
}

std::int64_t random_code(const AdcDesign& adc, Chance& chance) {
    return adc.coding == Coding::bipolar ? chance.among({-1, 1}) : chance.between(adc.min_code(), adc.max_code());
}

void choose_output(const std::string& block, Chance& chance, Keys& set) {
    if (chance.one_in(2)) return;
    if (block != "mixer" && chance.one_in(4)) {
        const std::string step = block + ".output_steps[0].";
        set(block + ".output_steps", chance.one_in(2) ? "[{}]" : "[{},{shift=2,bits=12,rounding='half_even'}]");
        set(step + "multiply", chance.among({1, 1, -1, 3, 107374}));
        set(step + "shift", chance.between(-2, 24));
        set(step + "bits", chance.between(4, 40));
        set(step + "signed", !chance.one_in(4));
        set(step + "rounding", chance.among(rounding_names));
        set(step + "overflow", chance.among(overflow_names));
        return;
    }
    set(block + ".output_bits", chance.between(4, 26));
    set(block + ".rounding", chance.among(rounding_names));
    set(block + ".overflow", chance.among(overflow_names));
}

void choose_mixer(Chance& chance, Keys& set) {
    if (chance.one_in(8)) {
        set("mixer.shift", chance.between(-120'000'000, 120'000'000));
        set("mixer.phase_bits", chance.between(10, 48));
        set("mixer.table_bits", chance.between(2, 10));
        set("mixer.amplitude_bits", chance.between(2, 24));
        choose_output("mixer", chance, set);
    } else if (chance.one_in(6)) {
        std::string sequence = "[[1,-1]";
        for (auto more = chance.between(0, 7); more > 0; --more) sequence += ',' + random_list(chance, 2, -1, 1);
        set("mixer.sequence", sequence + ']');
        set("mixer.negation", chance.among(negation_names));
    } else {
        set("mixer.shift", chance.among({"-fs/4", "-fs/4", "+fs/4", "fs/2", "none"}));
        set("mixer.negation", chance.one_in(2) ? "widen" : chance.among(negation_names));
    }
    set("mixer.start_phase", chance.between(0, 5));
}

/// `input_bits` is the least that its input can have.
void choose_cic(Chance& chance, std::int64_t input_bits, Keys& set) {
    const auto stages = chance.between(1, chance.one_in(8) ? 12 : 6);
    const auto decimation =
        chance.one_in(3) ? chance.among({2, 4, 8, 16, 32, 64}) : chance.between(1, chance.one_in(5) ? 1100 : 40);
    set("cic.stages", stages);
    set("cic.decimation", decimation);
    set("cic.differential_delay", chance.among({1, 1, 1, 1, 2, 3}));
    if (chance.one_in(2)) set("cic.offset", chance.between(-3 * decimation, 3 * decimation));
    std::int64_t least_bits = input_bits + stages * std::ilogb(decimation);
    if (chance.one_in(5))
        set("cic.accumulator_bits", least_bits = chance.among({12, 24, 31, 32, 33, 48, 63, 64, 65, 128, 200}));
    if (chance.one_in(5)) {
        set("cic.pruning", "hogenauer");
    } else if (chance.one_in(5)) {
        std::vector<std::int64_t> totals = {chance.between(0, 1)};
        while (totals.size() < 2 * static_cast<std::size_t>(stages))
            totals.push_back(totals.back() + chance.between(0, 2));
        for (auto& total : totals) total = std::min(total, least_bits - 1);
        set("cic.pruning", fmt::format("[{}]", fmt::join(totals, ",")));
    }
    if (chance.one_in(3)) set("cic.pruning_rounding", chance.among(rounding_names));
    choose_output("cic", chance, set);
}

}  // namespace

Design design(const std::string& overrides) {
    return parse_design("adc.sample_rate = 245.76e6", words(overrides));
}

Design receiver(const std::string& overrides) {
    return changed_design(design("adc.bits=14 mixer.shift=-fs/4 cic.stages=4 cic.decimation=16"), words(overrides));
}

Design random_design(Chance& chance) {
    Keys set;
    set("adc.bits", chance.one_in(5) ? chance.between(1, 32) : chance.among({8, 12, 14, 15, 16, 16}));
    set("adc.complex", chance.one_in(3));
    if (chance.one_in(3)) set("adc.coding", chance.among({"twos_complement", "offset_binary", "unsigned"}));
    if (!chance.one_in(6)) choose_mixer(chance, set);
    if (!chance.one_in(10)) choose_cic(chance, design(set.text).output.bits, set);
    if (chance.one_in(5)) {
        const std::int64_t peak = chance.among({3, 32767, 2147483647});
        set("fir.coefficients", random_list(chance, chance.between(1, 40), -peak, peak));
        set("fir.coefficients[0]", chance.among({peak, -peak}));
        set("fir.decimation", chance.between(1, 4));
        choose_output("fir", chance, set);
    }
    return design(set.text);
}

Design with_random_timing(const Design& design, Chance& chance) {
    Keys set;
    for (const auto& stage : design.stages) {
        const Stage& block = *stage;
        if (chance.one_in(2)) set(block.name + ".latency", chance.between(0, chance.one_in(10) ? 150 : 4));
        if (chance.one_in(2)) set(block.name + ".fifo_depth", chance.between(1, chance.one_in(10) ? 100 : 5));
        if (block.name == "adc") continue;
        if (chance.one_in(4)) set(block.name + ".initiation_interval", chance.between(2, 5));
        if (chance.one_in(4)) set(block.name + ".when_full", "drop");
    }
    const int lanes = chance.one_in(4) ? chance.among({2, 3, 4, 8, 64}) : 1;
    set("clock.lanes", lanes);
    if (chance.one_in(2)) {
        const double least_hz =
            design.adc.output.rate_hz / lanes *
            (chain_triggers(design).interpolates() ? chance.among({1.0, std::ceil(highest_ratio(design.stages))}) : 1);
        set("clock.frequency", chance.one_in(2) ? least_hz * static_cast<double>(chance.between(2, 4))
                                                : least_hz + static_cast<double>(chance.between(1, 100'000'000)));
    }
    if (chance.one_in(3)) set("sink.interval", chance.between(2, 70));
    if (chance.one_in(3)) {
        const auto every = chance.between(150, 700);
        set("sink.pause", fmt::format("{{every={},cycles={}}}", every, chance.between(1, every / 2)));
    }
    if (chance.one_in(3)) set("sink.ready_probability", static_cast<double>(chance.between(2, 99)) / 100);
    set("stimulus.seed", chance.between(0, 1000));
    return changed_design(design, words(set.text));
}

std::vector<std::int64_t> random_codes(const Design& design, std::size_t samples, Chance& chance) {
    const AdcDesign& adc = design.adc;
    const auto channels = static_cast<std::size_t>(adc.output.values());
    const auto memory = static_cast<std::int64_t>(design.cic ? design.cic->stages * design.cic->decimation : 8);
    std::vector<std::int64_t> codes;
    while (codes.size() < samples * channels) {
        const bool is_noise = chance.one_in(2);
        const auto signs = chance.one_in(3) ? chance.among({0, 255}) : chance.between(0, 255);
        for (auto left = chance.between(1, 4 * memory); left > 0; --left) {
            const bool high = (signs >> codes.size() % (4 * channels) & 1) != 0;
            codes.push_back(is_noise ? random_code(adc, chance) : high ? adc.max_code() : adc.min_code());
        }
    }
    codes.resize(samples * channels);
    return codes;
}

}  // namespace qddc::test
