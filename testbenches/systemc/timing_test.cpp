#include <fmt/core.h>

#include <boost/test/unit_test.hpp>
#include <deque>

#include "bench.h"
#include "support/definition.h"
#include "support/designs.h"
#include "timing/engine.h"

using namespace qddc;
using test::receiver;
using test::Twins;

namespace {

std::string table_row(const TimingReport& timing) {
    return fmt::format("cycles {}, dropped {} {}, latency {} {}, stalls {} {}", timing.cycles, timing.blocks[0].dropped,
                       timing.blocks[2].dropped, timing.latency()->min_cycles, timing.latency()->max_cycles,
                       timing.blocks[1].stall_cycles, timing.blocks[2].stall_cycles);
}

/// Runs `count` random designs in both modes, and returns how many dropped samples.
int compare_modes(std::uint64_t seed, int count, std::int64_t most_samples) {
    test::Chance chance(seed);
    std::deque<Twins> runs;
    std::vector<Design> designs;
    std::vector<std::vector<Iq>> undisturbed;
    for (int trial = 0; trial < count; ++trial) {
        const Design& design = designs.emplace_back(test::with_random_timing(test::random_design(chance), chance));
        const auto codes =
            test::random_codes(design, static_cast<std::size_t>(chance.between(0, most_samples)), chance);
        runs.emplace_back(design, codes);
        undisturbed.push_back(test::by_definition(design, codes));
    }
    sc_core::sc_start();
    int overloaded = 0;
    for (std::size_t k = 0; k < runs.size(); ++k) {
        BOOST_TEST_INFO_SCOPE(designs[k].toml);
        const auto& [block, cycle] = runs[k];
        const TimingReport timing = block.chain.timing();
        BOOST_TEST(block.chain.finished());
        BOOST_TEST(every_figure(block) == every_figure(cycle));
        BOOST_TEST(block.last_read_time == cycle.last_read_time);
        BOOST_TEST((block.outputs == cycle.outputs));
        BOOST_TEST(block.outputs.size() == timing.samples_out());
        BOOST_TEST((timing.dropped_total() > 0 || block.outputs == undisturbed[k]));
        overloaded += timing.dropped_total() > 0 ? 1 : 0;
    }
    BOOST_TEST_MESSAGE(overloaded << " of " << count << " designs dropped samples");
    return overloaded;
}

/// An engine alone, given its samples in bursts as in `block` mode.
struct EngineRun {
    EngineRun(const Design& design, std::uint64_t samples)
        : sink(design.sink, design.stimulus.seed), engine(design.stages, design.clock, sink) {
        for (std::uint64_t done = 0; done < samples; done += 32768) {
            engine.supply(std::min<std::uint64_t>(samples - done, 32768));
            engine.advance_to(engine.horizon() / word_cycles * word_cycles);
        }
        engine.finish();
        engine.advance_to(engine.horizon());
    }

    DesignedSink sink;
    Engine engine;
};

}  // namespace

BOOST_AUTO_TEST_SUITE(timing)

BOOST_AUTO_TEST_CASE(the_receiver_has_its_known_figures_in_both_modes) {
    const std::tuple<const char*, std::size_t, const char*> rows[] = {
        {"", 4096, "cycles 4108, dropped 0 0, latency 12 12, stalls 0 0"},
        {"sink.pause={every=4096,cycles=400}", 16384, "cycles 16785, dropped 1315 0, latency 16 414, stalls 1317 1319"},
        {"sink.interval=20", 16384, "cycles 16481, dropped 3215 0, latency 25 102, stalls 3217 3223"},
        {"sink.interval=20 cic.when_full=drop", 16384, "cycles 16461, dropped 0 202, latency 25 89, stalls 0 0"},
        {"cic.initiation_interval=2", 16384, "cycles 16395, dropped 8185 0, latency 25 25, stalls 8192 0"},
        {"cic.initiation_interval=2 clock.frequency=491.52MHz", 16384,
         "cycles 32779, dropped 0 0, latency 12 12, stalls 0 0"},
    };
    std::deque<Twins> runs;
    for (const auto& [keys, samples, figures] : rows)
        runs.emplace_back(receiver(keys), std::vector<std::int64_t>(samples));
    sc_core::sc_start();
    for (std::size_t k = 0; k < runs.size(); ++k) {
        BOOST_TEST(table_row(runs[k].block.chain.timing()) == std::get<2>(rows[k]));
        BOOST_TEST(table_row(runs[k].cycle.chain.timing()) == std::get<2>(rows[k]));
    }
}

BOOST_AUTO_TEST_CASE(a_fifo_of_depth_one_passes_every_other_token) {
    Twins run(test::design("adc.bits=8 adc.fifo_depth=1"), {1, 2, 3, 4, 5});
    sc_core::sc_start();
    const std::vector<Iq> odd = {{1, 0}, {3, 0}, {5, 0}};
    BOOST_TEST(run.block.outputs == odd);
    BOOST_TEST(run.cycle.outputs == odd);
}

BOOST_AUTO_TEST_CASE(a_token_is_taken_in_the_cycle_of_its_last_sample) {
    // Samples 3 and 7 come at 3 and 7 microseconds, which are 7.5 and 17.5 cycles.
    const auto clock = test::design("adc.bits=8 adc.sample_rate=1e6 clock.lanes=4 clock.frequency=2.5e6").clock;
    BOOST_TEST(take_cycle(clock, 0) == 7U);
    BOOST_TEST(take_cycle(clock, 1) == 17U);
}

BOOST_AUTO_TEST_CASE(long_waits_for_a_slow_sink_count_as_stalls) {
    Twins run(receiver("sink.interval=1000 mixer.latency=0"), std::vector<std::int64_t>(400));
    sc_core::sc_start();
    BOOST_TEST(every_figure(run.block) == every_figure(run.cycle));
    // Four outputs fill the FIFO and a fifth stalls the CIC. The sink reads in cycles 1000, 2000 and so on.
    BOOST_TEST(run.block.chain.timing().cycles == 1000 * run.block.outputs.size() + 1);
    BOOST_TEST(run.block.chain.timing().blocks[2].stall_cycles > 900U);
}

BOOST_AUTO_TEST_CASE(a_block_rests_on_while_nothing_else_happens) {
    // Each sample comes 300 cycles after the last, when the mixer has rested, and waits only for the sink.
    Twins run(test::design("adc.bits=8 adc.sample_rate=1e6 clock.frequency=300e6 mixer.initiation_interval=290 "
                           "sink.interval=150"),
              std::vector<std::int64_t>(20));
    sc_core::sc_start();
    for (const auto* bench : {&run.block, &run.cycle}) {
        BOOST_TEST((bench->chain.timing().outputs_by_latency == decltype(TimingReport::outputs_by_latency){{150, 20}}));
    }
}

BOOST_AUTO_TEST_CASE(the_seed_chooses_when_a_random_sink_is_ready) {
    std::deque<Twins> runs;
    for (const std::string seed : {"1", "1", "2"})
        runs.emplace_back(receiver("sink.ready_probability=0.2 stimulus.seed=" + seed),
                          std::vector<std::int64_t>(4000));
    sc_core::sc_start();
    BOOST_TEST(every_figure(runs[0].block) == every_figure(runs[1].block));
    BOOST_TEST(every_figure(runs[0].block) != every_figure(runs[2].block));
    BOOST_TEST(every_figure(runs[2].block) == every_figure(runs[2].cycle));
}

BOOST_AUTO_TEST_CASE(a_period_that_is_no_whole_number_of_picoseconds_does_not_drift) {
    Twins run(test::design("adc.bits=8 adc.sample_rate=3GHz"), std::vector<std::int64_t>(30000));
    sc_core::sc_start();
    BOOST_TEST(run.block.last_read_time == sc_core::sc_time(10, sc_core::SC_US));
    BOOST_TEST(run.cycle.last_read_time == sc_core::sc_time(10, sc_core::SC_US));
}

BOOST_AUTO_TEST_CASE(block_equals_cycle_on_1000_random_designs) {
    const int overloaded = compare_modes(3, 1000, 3000);
    BOOST_TEST(overloaded > 250);
    BOOST_TEST(overloaded < 750);
}

BOOST_AUTO_TEST_CASE(block_equals_cycle_across_many_bursts) {
    BOOST_TEST(compare_modes(4, 50, 200000) > 10);
}

BOOST_AUTO_TEST_CASE(block_equals_cycle_where_states_are_too_many_to_remember) {
    const Design design = receiver("sink.ready_probability=0.05 cic.fifo_depth=1000");
    test::Chance chance(5);
    Twins run(design, test::random_codes(design, 1500000, chance));
    sc_core::sc_start();
    BOOST_TEST(every_figure(run.block) == every_figure(run.cycle));
    BOOST_TEST((run.block.outputs == run.cycle.outputs));
    const EngineRun alone(design, 1500000);
    BOOST_TEST(alone.engine.memo_rests() > 0U);
    BOOST_TEST(test::every_figure(alone.engine.report()) == test::every_figure(run.cycle.chain.timing()));
    // The overloaded sink reads in every cycle in which it is ready: a binomial count with a deviation of 267.
    BOOST_CHECK_SMALL(
        static_cast<double>(run.block.outputs.size()) - 0.05 * static_cast<double>(run.block.chain.timing().cycles),
        1100.0);
}

BOOST_AUTO_TEST_CASE(latencies_are_traced_through_losses_at_every_block) {
    const Design design = receiver(
        "sink.ready_probability=0.1 clock.lanes=8 clock.frequency=40MHz cic.decimation=3 cic.offset=7 "
        "fir.coefficients=[1,2] fir.decimation=2 mixer.initiation_interval=2 cic.initiation_interval=3 "
        "fir.initiation_interval=4 mixer.when_full=drop cic.when_full=drop fir.when_full=drop");
    Twins run(design, std::vector<std::int64_t>(100003));
    sc_core::sc_start();
    BOOST_TEST(every_figure(run.block) == every_figure(run.cycle));
    for (const auto& block : run.block.chain.timing().blocks) BOOST_TEST(block.dropped > 1000U, block.name);
}

BOOST_AUTO_TEST_CASE(block_equals_cycle_after_the_engine_forgets_what_it_remembered) {
    // Each pause brings new states, slowly enough to be worth remembering, until the memo is full.
    const Design design = receiver("sink.ready_probability=0.13 sink.pause={every=4001,cycles=1000} cic.fifo_depth=60");
    Twins run(design, std::vector<std::int64_t>(1500000));
    sc_core::sc_start();
    BOOST_TEST(every_figure(run.block) == every_figure(run.cycle));
    const EngineRun alone(design, 1500000);
    BOOST_TEST(alone.engine.memo_overflows() > 0U);
    BOOST_TEST(test::every_figure(alone.engine.report()) == test::every_figure(run.cycle.chain.timing()));

    const EngineRun steady(receiver("sink.ready_probability=0.5"), 1500000);
    BOOST_TEST(steady.engine.memo_overflows() + steady.engine.memo_rests() == 0U);
}

BOOST_AUTO_TEST_CASE(block_equals_cycle_where_most_cycles_are_idle) {
    test::Chance chance(6);
    std::deque<Twins> runs;
    std::vector<Design> designs;
    for (int trial = 0; trial < 60; ++trial) {
        const auto cycles_a_sample = chance.between(1000, 3000);
        const Design chain = test::with_random_timing(
            test::design(fmt::format("adc.bits=8 mixer.shift=-fs/4 cic.stages=2 cic.{}={}",
                                     chance.among({"decimation", "interpolation"}), chance.between(1, 4))),
            chance);
        std::vector<std::string> keys = {"adc.sample_rate=1e5", fmt::format("clock.lanes={}", chance.among({1, 1, 3})),
                                         fmt::format("clock.frequency={}", 100003 * cycles_a_sample)};
        if (chance.one_in(3)) keys.push_back(fmt::format("sink.interval={}", chance.between(500, 9000)));
        if (chance.one_in(3)) keys.push_back(fmt::format("sink.pause={{every=30011,cycles={}}}", 9 * cycles_a_sample));
        const Design& design = designs.emplace_back(changed_design(chain, keys));
        runs.emplace_back(design, test::random_codes(design, 40, chance));
    }
    sc_core::sc_start();
    int stalled = 0;
    for (std::size_t k = 0; k < runs.size(); ++k) {
        BOOST_TEST_INFO_SCOPE(designs[k].toml);
        BOOST_TEST(every_figure(runs[k].block) == every_figure(runs[k].cycle));
        BOOST_TEST((runs[k].block.outputs == runs[k].cycle.outputs));
        stalled += runs[k].block.chain.timing().blocks[2].stall_cycles > 2000 ? 1 : 0;
    }
    BOOST_TEST(stalled > 5);
}

BOOST_AUTO_TEST_CASE(half_a_million_cycles_between_samples_are_all_counted) {
    test::Bench run(receiver("adc.sample_rate=100 clock.frequency=50MHz"), std::vector<std::int64_t>(65536),
                    Mode::block);
    sc_core::sc_start();
    // The last sample triggers an output, which is read 12 cycles later.
    BOOST_TEST(run.chain.timing().cycles == std::uint64_t{65535} * 500000 + 12 + 1);
    BOOST_TEST(run.outputs.size() == 4096U);
}

BOOST_AUTO_TEST_CASE(a_chain_is_not_finished_until_its_last_output_is_read) {
    const Design design = receiver();
    const std::vector<std::int64_t> codes(16);
    const auto block_source = open_codes(design, codes);
    const auto cycle_source = open_codes(design, codes);
    Chain block("block", design, *block_source, Mode::block);
    Chain cycle("cycle", design, *cycle_source, Mode::cycle);
    sc_core::sc_start(1, sc_core::SC_US);
    for (Chain* chain : {&block, &cycle}) {
        Token token;
        BOOST_TEST(!chain->finished(), chain->name());
        BOOST_TEST(chain->output().nb_read(token), chain->name());
    }
    sc_core::sc_start(1, sc_core::SC_US);
    BOOST_TEST((block.finished() && cycle.finished()));
}

BOOST_AUTO_TEST_CASE(a_code_out_of_range_from_a_users_source_is_an_error) {
    struct Loud : Source {
        std::size_t read(std::int64_t* codes, std::size_t /*samples*/) override {
            codes[0] = 8192;
            return 1;
        }
    } source;
    Chain chain("chain", receiver(), source, Mode::cycle, [](const Token&) {});
    BOOST_CHECK_EXCEPTION(run_to_end(chain), Error, [](const Error& error) {
        return std::string(error.what()).find("8192 does not fit a 14-bit ADC") != std::string::npos;
    });
}

BOOST_AUTO_TEST_SUITE_END()
