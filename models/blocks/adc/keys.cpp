#include <fmt/core.h>

#include <algorithm>

#include "blocks/adc/adc.h"
#include "stage/kind.h"

namespace qddc {
namespace {

constexpr double min_rate_hz = 1e-3;
constexpr double max_rate_hz = 1e13;
constexpr std::size_t max_cores = 256;
constexpr std::size_t max_inl_points = 65537;

std::optional<double> optional_number(const Field& field, double min, double max) {
    return field ? std::optional(field.number(min, max)) : std::nullopt;
}

std::optional<double> read_harmonic(const Field& field) {
    if (field && field.number(-1e3, 1e3) > 0)
        field.fail("a harmonic lies below its tone, so write it as a negative number of dBc");
    return optional_number(field, -400, -10);
}

std::vector<Core> read_cores(const Field& table, const AdcDesign& adc) {
    table.allow({"offset_lsb", "gain_error", "skew"});
    std::vector<Core> cores;
    const auto read_list = [&](const char* key, double Core::*error, Unit unit, double limit) {
        if (!table[key]) return;
        const auto entries = table[key].list(2, max_cores);
        if (cores.empty()) cores.resize(entries.size());
        if (entries.size() != cores.size()) {
            table[key].fail(fmt::format("has {} entries where another list has {}; give each list one for every core",
                                        entries.size(), cores.size()));
        }
        for (std::size_t n = 0; n < cores.size(); ++n) {
            cores[n].*error =
                unit == Unit::none ? entries[n].number(-limit, limit) : entries[n].quantity(unit, -limit, limit);
        }
    };
    read_list("offset_lsb", &Core::offset_lsb, Unit::none, static_cast<double>(adc.mid_scale()));
    read_list("gain_error", &Core::gain_error, Unit::none, 0.9);
    read_list("skew", &Core::skew_s, Unit::seconds, 1 / adc.output.rate_hz);
    return cores;
}

Modulator read_modulator(const Field& table) {
    table.allow({"order", "centre", "peak_gain"});
    Modulator modulator;
    modulator.order = table["order"].small_integer(1, 8, modulator.order);
    modulator.at_quarter_rate = table["centre"].choice({"dc", "fs/4"}, 0) == 1;
    modulator.peak_gain = optional_number(table["peak_gain"], 1.1, 1000);
    return modulator;
}

Impairments read_impairments(const Field& adc_table, const AdcDesign& adc) {
    const auto half_range = static_cast<double>(adc.mid_scale());
    Impairments flaws;
    flaws.noise_dbfs = optional_number(adc_table["noise_dbfs"], -400, 20);
    flaws.jitter_s = adc_table["jitter"].quantity(Unit::seconds, 0, 1 / adc.output.rate_hz, 0);
    flaws.offset_lsb = adc_table["offset_lsb"].number(-half_range, half_range, 0);
    flaws.gain_error = adc_table["gain_error"].number(-0.9, 0.9, 0);
    flaws.hd2_dbc = read_harmonic(adc_table["hd2_dbc"]);
    flaws.hd3_dbc = read_harmonic(adc_table["hd3_dbc"]);
    if (adc_table["inl"]) {
        for (const Field& point : adc_table["inl"].list(2, max_inl_points))
            flaws.inl_lsb.push_back(point.number(-half_range, half_range));
    }
    flaws.cores = read_cores(adc_table["interleave"], adc);
    return flaws;
}

}  // namespace

AdcDesign read_adc(const Field& table) {
    table.allow({"sample_rate", "bits", "complex", "coding", "streams", "modulator", "latency", "fifo_depth",
                 "noise_dbfs", "jitter", "offset_lsb", "gain_error", "hd2_dbc", "hd3_dbc", "inl", "interleave",
                 "input_gain_db"});
    AdcDesign adc;
    adc.output.rate_hz = table["sample_rate"].quantity(Unit::hertz, min_rate_hz, max_rate_hz);
    adc.bits = table["bits"].small_integer(1, 32);
    adc.coding = table["coding"].choice(coding_names, Coding::twos_complement);
    adc.output.complex = table["complex"].boolean(false);
    if (adc.coding == Coding::bipolar && adc.bits != 1)
        table["coding"].fail("only one bit can be bipolar; set adc.bits = 1");
    adc.output.streams = table["streams"].small_integer(1, max_streams, 1);
    if (table["modulator"]) adc.modulator = read_modulator(table["modulator"]);
    adc.output.bits = adc.code_bits() + (adc.coding == Coding::unsigned_binary ? 1 : 0);
    adc.timing = read_timing(table, 0);
    adc.timing.when_full = WhenFull::drop;
    adc.input_gain_db = table["input_gain_db"].number(-max_input_gain_db, max_input_gain_db, 0);
    adc.impairments = read_impairments(table, adc);
    return adc;
}

bool Impairments::delays_samples() const {
    return jitter_s > 0 || std::any_of(cores.begin(), cores.end(), [](const Core& core) { return core.skew_s != 0; });
}

bool Impairments::any() const {
    return noise_dbfs || jitter_s > 0 || offset_lsb != 0 || gain_error != 0 || hd2_dbc || hd3_dbc || !inl_lsb.empty() ||
           !cores.empty();
}

}  // namespace qddc
