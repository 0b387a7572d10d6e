// What must hold for blocks of every kind, in any order.

#include <hwy/targets.h>

#include <complex>
#include <deque>
#include <numeric>
#include <set>

#include "../systemc/bench.h"
#include "blocks/kinds.h"
#include "design/bounds.h"
#include "design/overflow_counts.h"
#include "design/response.h"
#include "design/warnings.h"
#include "dsp/datapath.h"
#include "known.h"
#include "support/random_changes.h"
#include "text/setting.h"

using namespace qddc;
using Values = std::vector<std::int64_t>;

namespace {

constexpr test::ChainChoices anything = {8, true, true};

/// Enough for some outputs, and not too many through an interpolator.
Values codes_for(const Design& design, double outputs, test::Chance& chance) {
    const double samples =
        std::clamp(outputs / chain_triggers(design).ratio(), 40.0, 8 * outputs / highest_ratio(design.stages));
    return test::random_codes(design, static_cast<std::size_t>(samples), chance);
}

/// Every third design gets changes within its codes.
void add_changes(int trial, Design& design, const Values& codes) {
    test::Chance chance(trial);
    if (trial % 3 == 0)
        design =
            test::with_changes(design, test::random_turns(design, codes.size() / design.adc.output.values(), chance));
}

/// What the definition counts when it looks everywhere.
struct Counted {
    Counted(const Design& design, const Values& codes) : counts(design.stages.size()) {
        std::vector<Meter> meters;
        for (Overflows& count : counts) meters.push_back({&count});
        outputs = test::by_definition(design, codes, meters);
    }

    std::vector<Overflows> counts;
    Samples outputs;
};

std::string text_of(const std::vector<Overflows>& counts) {
    std::string text;
    for (const auto [saturated, wrapped] : counts) text += fmt::format("{}/{} ", saturated, wrapped);
    return text;
}

Values in_calls(Datapath& datapath, const Design& design, const Values& codes, test::Chance& chance) {
    const std::size_t width = design.adc.output.values();
    const std::int64_t longest = chance.among({5, 700, 1 << 20});
    Values all;
    for (auto next = codes.begin(); next != codes.end();) {
        const std::size_t frames = std::min<std::size_t>(chance.between(0, longest), (codes.end() - next) / width);
        // Buffers of the exact size let the sanitizers see any access beyond them.
        const Values wide(next, next + static_cast<std::ptrdiff_t>(frames * width));
        const std::vector<std::int16_t> narrow(wide.begin(), wide.end());
        Values out(datapath.outputs_for(frames) * design.output.values());
        const std::size_t given = design.adc.bits <= 16 && chance.one_in(2)
                                      ? datapath.process(narrow.data(), frames, out.data())
                                      : datapath.process(wide.data(), frames, out.data());
        if (given * design.output.values() != out.size()) BOOST_FAIL("outputs_for() was wrong for\n" << design.toml);
        all.insert(all.end(), out.begin(), out.end());
        next += static_cast<std::ptrdiff_t>(wide.size());
    }
    return all;
}

void compare_modes(std::uint64_t seed, const test::ChainChoices& choices) {
    test::Chance chance(seed);
    std::deque<test::Twins> runs;
    std::vector<Design> designs;
    std::vector<Samples> undisturbed;
    for (int trial = 0; trial < 500; ++trial) {
        const Design chain = test::random_chain(chance, choices);
        Design& design = designs.emplace_back(trial % 4 == 0 ? chain : test::with_random_timing(chain, chance));
        const Values codes = codes_for(design, 150, chance);
        add_changes(trial, design, codes);
        runs.emplace_back(design, codes);
        undisturbed.push_back(test::by_definition(design, codes));
    }
    sc_core::sc_start();
    int overloaded = 0;
    for (std::size_t k = 0; k < runs.size(); ++k) {
        BOOST_TEST_INFO_SCOPE(designs[k].toml);
        const auto& [block, cycle] = runs[k];
        const bool dropped = block.chain.timing().dropped_total() > 0;
        BOOST_TEST(every_figure(block) == every_figure(cycle));
        BOOST_TEST(text_of(block.chain.overflows()) == text_of(cycle.chain.overflows()));
        BOOST_TEST((block.outputs == cycle.outputs));
        BOOST_TEST((dropped || block.outputs == undisturbed[k]));
        overloaded += dropped ? 1 : 0;
    }
    BOOST_TEST((overloaded > 100 && overloaded < 400), overloaded << " dropped samples");
}

/// The design that a user would write for one of the streams alone.
std::optional<Design> with_one_stream(const Design& design, int stream) {
    std::vector<std::string> keys = {"adc.streams=1"};
    for (const Setting& table : parse_toml(design.toml, "design").children) {
        for (const Setting& key : table.children) {
            if (!key.is_list() || (key.key != "shift" && key.key != "phase_step")) continue;
            const std::string value = to_toml_value(key.children.at(stream));
            // Alone, a mixer that only ever multiplies by 1 or -1 is narrower than the one that the streams share.
            const Stage& stage = **std::find_if(design.stages.begin(), design.stages.end(),
                                                [&](const StagePointer& one) { return one->name == table.key; });
            if (std::remainder(stage.of_stream(stream).response().shift_hz, stage.input.rate_hz / 2) == 0)
                return std::nullopt;
            keys.push_back(fmt::format("{}.{}={}", table.key, key.key, value));
        }
    }
    return changed_design(design, keys);
}

/// One stream's values. A lone stream stands for all that fan out of it.
Values values_of(int stream, const SampleFormat& format, const Values& frames) {
    const int channels = format.channels();
    Values values;
    for (std::size_t k = 0; k < frames.size(); ++k) {
        if (static_cast<int>(k / channels % format.streams) == stream % format.streams) values.push_back(frames[k]);
    }
    return values;
}

/// Whether a later decimation can fold one of an interpolator's images onto the tone itself.
bool folds_an_image_back(const ChainResponse& response) {
    std::uint64_t up = 1;
    for (const auto& link : response.links()) {
        if (std::gcd(up, link.rate.down) > 1) return true;
        up *= link.rate.up;
    }
    return false;
}

/// The amplitude of the line at `turns` cycles a sample, under a window whose leakage is far below any error here.
double line_of(const Samples& samples, std::size_t first, double turns) {
    std::complex<double> sum;
    double weights = 0;
    for (std::size_t n = first; n < samples.size(); ++n) {
        const double weight =
            std::pow(std::sin(M_PI * static_cast<double>(n - first) / static_cast<double>(samples.size() - first)), 6);
        sum += std::complex<double>(samples[n].i, samples[n].q) *
               std::polar(weight, -2 * M_PI * turns * static_cast<double>(n));
        weights += weight;
    }
    return std::abs(sum) / weights;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(every_kind)

BOOST_AUTO_TEST_CASE(kernels_give_the_bits_and_the_counts_of_the_definition) {
    test::Chance chance(1);
    std::map<std::string, int> seen;
    for (int trial = 0; trial < 600; ++trial) {
        Design design = test::random_chain(chance, trial % 2 == 0 ? anything : test::ChainChoices{});
        const Values codes = codes_for(design, trial % 15 == 1 ? 6000 : 400, chance);
        add_changes(trial, design, codes);
        BOOST_TEST_INFO_SCOPE(design.toml);
        const Counted definition(design, codes);
        const Values expected = test::interleaved(design.output, definition.outputs);
        for (const auto target : hwy::SupportedAndGeneratedTargets()) {
            hwy::SetSupportedTargetsForTest(target);
            Datapath plain(design);
            BOOST_TEST((in_calls(plain, design, codes, chance) == expected), plain.kernel_names()
                                                                                 << " on " << hwy::TargetName(target));
            plain.reset();
            BOOST_TEST((in_calls(plain, design, codes, chance) == expected), "after a reset");
        }
        hwy::SetSupportedTargetsForTest(0);
        const OverflowCounts counts(design);
        Datapath counting(design, 0, design.stages.size(), counts.meters());
        BOOST_TEST((in_calls(counting, design, codes, chance) == expected), "while counting");
        BOOST_TEST(text_of(counts.counts()) == text_of(definition.counts));
        for (const auto& block : blocks_of(design)) ++seen[block.kind];
    }
    for (const auto kind : kind_names()) BOOST_TEST(seen[std::string(kind)] > 100, kind);
}

BOOST_AUTO_TEST_CASE(no_input_leaves_the_bounds_or_wraps_without_the_warning) {
    test::Chance chance(2);
    int safe = 0;
    int wrapping = 0;
    for (int trial = 0; trial < 800; ++trial) {
        const Design design = test::random_chain(chance, {trial % 2 == 0 ? 2 : 8, true, true});
        BOOST_TEST_INFO_SCOPE(design.toml);
        const Counted run(design, codes_for(design, 600, chance));
        const auto bounds = chain_bounds(design.stages);
        for (std::size_t k = 0; k < bounds.size(); ++k) {
            BOOST_TEST((run.counts[k].wrapped == 0 || !bounds[k].wraps.empty()), design.stages[k]->name << " wrapped");
            BOOST_TEST((run.counts[k].saturated == 0 || bounds[k].saturates), design.stages[k]->name << " saturated");
            BOOST_TEST(bounds[k].output.overall().within(format_range(design.stages[k]->output)));
            wrapping += run.counts[k].wrapped > 0 ? 1 : 0;
        }
        const Values values = test::interleaved(design.output, run.outputs);
        if (const auto [low, high] = std::minmax_element(values.begin(), values.end()); !values.empty())
            BOOST_TEST((Range{*low, *high}.within(bounds.back().output.overall())));
        safe += may_overflow(design) ? 0 : 1;
    }
    BOOST_TEST(safe > 200);
    BOOST_TEST(wrapping > 100);
}

BOOST_AUTO_TEST_CASE(block_equals_cycle_on_500_chains) {
    compare_modes(3, {});
}

BOOST_AUTO_TEST_CASE(block_equals_cycle_on_500_chains_that_interpolate_and_have_streams) {
    compare_modes(4, anything);
}

BOOST_AUTO_TEST_CASE(many_streams_are_as_many_runs_of_one) {
    test::Chance chance(8);
    int with_streams = 0;
    for (int trial = 0; trial < 500; ++trial) {
        const Design design = test::random_chain(chance, anything);
        BOOST_TEST_INFO_SCOPE(design.toml);
        const Values codes = codes_for(design, 40, chance);
        Datapath datapath(design);
        const Values together = in_calls(datapath, design, codes, chance);
        for (int stream = 0; stream < design.output.streams; ++stream) {
            const auto alone = with_one_stream(design, stream);
            if (!alone) continue;
            const Values outputs = test::interleaved(
                alone->output, test::by_definition(*alone, values_of(stream, design.adc.output, codes)));
            BOOST_TEST((values_of(stream, design.output, together) == outputs), "stream " << stream);
            with_streams += stream == 1 ? 1 : 0;
        }
    }
    BOOST_TEST(with_streams > 200);
}

BOOST_AUTO_TEST_CASE(a_tone_has_the_level_that_the_response_gives) {
    test::Chance chance(5);
    int checked = 0;
    double worst_db = 0;
    for (int trial = 0; trial < 500; ++trial) {
        const Design design = test::random_chain(chance, {8, trial % 2 == 0, false, true});
        BOOST_TEST_INFO_SCOPE(design.toml);
        const ChainResponse response(design);
        const double offset_hz = design.analysis.bandwidth_hz / 2 *
                                 static_cast<double>(chance.between(300, 1000) * chance.among({-1, 1})) / 1000;
        const double input_hz = response.centre_hz() + offset_hz;
        const double rate_hz = design.adc.output.rate_hz;
        // 200 samples at the lowest rate keep the tone clear of its own mirror and of DC.
        const double settling = response.settling_samples() + 200 / chain_triggers(design).ratio();
        Values codes;
        for (int n = 0; n < settling + 100 * rate_hz / design.analysis.bandwidth_hz; ++n) {
            const auto value =
                std::polar(0.4 * static_cast<double>(design.adc.mid_scale()), 2 * M_PI * input_hz / rate_hz * n);
            codes.push_back(std::llround(value.real()));
            if (design.adc.output.complex) codes.push_back(std::llround(value.imag()));
        }
        Datapath datapath(design);
        Values values(datapath.outputs_for(codes.size() / design.adc.output.values()) * design.output.values());
        datapath.process(codes.data(), codes.size() / design.adc.output.values(), values.data());
        Samples outputs;
        for (auto next = values.begin(); next != values.end();)
            outputs.push_back({*next++, design.output.complex ? *next++ : 0});

        // Of a real tone, the line that is followed here has half the amplitude.
        double expected = 0.4 * static_cast<double>(design.adc.mid_scale()) * (design.adc.output.complex ? 1 : 0.5);
        bool is_clean = !folds_an_image_back(response);
        for (const auto& link : response.links()) {
            expected *= std::abs(link.response.gain) * link.reference * link.at(offset_hz);
            const double mirror_hz = std::remainder(2 * (link.centre_hz + link.sense * offset_hz), link.input.rate_hz);
            const double near_hz = design.analysis.bandwidth_hz / 10;
            is_clean &= expected > 2000 && std::abs(mirror_hz) > near_hz;
        }
        if (!is_clean) continue;
        const auto first = chain_triggers(design).among(static_cast<std::uint64_t>(settling));
        const double line = line_of(outputs, first, response.mixed_hz(input_hz) / design.output.rate_hz);
        BOOST_CHECK_SMALL(20 * std::log10(line / expected), 0.05);
        worst_db = std::max(worst_db, std::abs(20 * std::log10(line / expected)));
        // The described gain is that of the same line, or of a real tone's two if they stay together.
        const double described_db = response.gain_db() - loss_db(response.at(offset_hz));
        const double line_db = 20 * std::log10(std::ldexp(line, 1 - design.output.bits) / 0.4);
        const bool stay_together = !design.adc.output.complex &&
                                   std::abs(std::remainder(2 * response.centre_hz(), design.output.rate_hz)) < 1e-3;
        if (!stay_together || !design.output.complex)
            BOOST_CHECK_SMALL(line_db + (design.output.complex ? 0 : 20 * std::log10(2.0)) - described_db, 0.05);
        ++checked;
    }
    BOOST_TEST_MESSAGE(checked << " chains were checked, and the worst was " << worst_db << " dB off");
    BOOST_TEST(checked > 300);
}

BOOST_AUTO_TEST_CASE(a_written_design_and_its_fixed_keys_give_the_same_chain) {
    test::Chance chance(6);
    for (int trial = 0; trial < 200; ++trial) {
        const Design design = test::random_chain(chance, anything);
        BOOST_TEST_INFO_SCOPE(design.toml);
        std::vector<std::string> fixed;
        for (const auto& stage : design.stages) {
            for (const Change& change : stage->fixed_keys()) fixed.push_back(stage->name + '.' + change.text());
        }
        const Values codes = codes_for(design, 50, chance);
        BOOST_TEST(parse_design(design.toml).toml == design.toml);
        BOOST_TEST((test::by_definition(changed_design(design, fixed), codes) == test::by_definition(design, codes)));
        BOOST_TEST(unloaded_latency_cycles(changed_design(design, fixed)) == unloaded_latency_cycles(design));
    }
}

BOOST_AUTO_TEST_CASE(overloaded_is_said_of_just_the_chains_that_drop_samples_for_good) {
    test::Chance chance(7);
    std::deque<test::Bench> runs;
    std::vector<Design> designs;
    for (int trial = 0; trial < 300; ++trial) {
        const Design chain = test::random_chain(chance, {3, true, false});
        // Deep FIFOs take up the bursts, which are no overload.
        std::vector<std::string> keys = {fmt::format("clock.lanes={}", chance.among({1, 1, 2, 3, 4})),
                                         fmt::format("sink.interval={}", chance.among({1, 1, 2, 5}))};
        for (const auto& stage : chain.stages) keys.push_back(stage->name + ".fifo_depth=64");
        if (chance.one_in(2))
            keys.push_back(fmt::format("{}.initiation_interval={}", chain.stages.back()->name, chance.between(2, 4)));
        const Design& design = designs.emplace_back(changed_design(chain, keys));
        runs.emplace_back(
            design,
            Values(static_cast<std::size_t>(200000 / highest_ratio(design.stages)) * design.adc.output.values(),
                   design.adc.max_code()),
            Mode::block);
    }
    sc_core::sc_start();
    int warned = 0;
    for (std::size_t k = 0; k < runs.size(); ++k) {
        const auto warnings = design_warnings(designs[k]);
        const bool warns =
            std::any_of(warnings.begin(), warnings.end(), [](const Warning& w) { return w.code == "overloaded"; });
        BOOST_TEST(warns == (runs[k].chain.timing().dropped_total() > 0), designs[k].toml);
        warned += warns ? 1 : 0;
    }
    BOOST_TEST((warned > 60 && warned < 240), warned);
}

BOOST_AUTO_TEST_SUITE_END()
