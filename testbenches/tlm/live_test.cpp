#include <cmath>

#include "bench.h"
#include "support/random_changes.h"

namespace qddc::test {
namespace {

const std::uint32_t phase_step = qddc_rx_knob(1, QDDC_KNOB_PHASE_STEP, 0);
const std::uint32_t analog_gain = qddc_rx_knob(0, QDDC_KNOB_ANALOG_GAIN, 0);

Design tunable_receiver(const std::string& overrides = "") {
    return slow_receiver("mixer.shift=1e6 cic.output_bits=16 " + overrides);
}

/// Every fourth is of a kind that random_design() does not make.
Design varied_design(int number, Chance& chance) {
    const char* others[] = {"mixer.shift=[1e6,-2e6,3e6]", "adc.streams=2 clock.lanes=3",
                            "cic= fir.coefficients=[1,2,3,2,1] fir.interpolation=3 fir.decimation=2 fir.output_bits=16",
                            "chain=['dc_blocker','cordic','cic'] mixer= dc_blocker.pole_bits=5 cordic.shift=1e6",
                            "clock.frequency=37e6 clock.lanes=2"};
    if (number % 4 == 0) return tunable_receiver(others[number / 4 % 5]);
    return changed_design(random_design(chance), {"clock.lanes=" + std::to_string(1 + number % 5)});
}

/// Returns the sample at which it applies.
std::uint64_t change(Bench& b, const Turn& turn, std::uint64_t sample) {
    const auto index = static_cast<unsigned>(turn.is_of_phase() ? turn.stream + 1 : turn.step);
    const auto knob = qddc_rx_knob(static_cast<unsigned>(turn.stage), static_cast<unsigned>(turn.knob), index);
    BOOST_REQUIRE(qddc_rx_change(&b.rx, knob, turn.value, sample, &sample));
    return sample;
}

/// Polls the FIFO to the end, and calls `visit` each time.
template <class Visit>
void poll(Bench& b, std::int64_t most_samples, Visit visit) {
    Chance chance(most_samples);
    const double sample_ns = 1e9 / b.design.adc.output.rate_hz;
    for (bool running = true; running;) {
        b.lead += ns(sample_ns * static_cast<double>(chance.between(1, 10 * most_samples)) / 10);
        running = qddc_rx_running(&b.rx);
        visit();
        b.take_fifo();
        if (chance.one_in(4)) sc_core::wait(std::exchange(b.lead, SC_ZERO_TIME));
    }
}

Setup varied_setup(int number) {
    Setup setup(1 << 16);
    setup.options.on_demand = number % 2 == 0;
    setup.tells_length = number % 3 != 0;
    return setup;
}

Setup free_running() {
    Setup setup;
    setup.options.free_running = true;
    return setup;
}

Samples outputs_from(const Design& design, const std::vector<std::int64_t>& codes, std::ptrdiff_t first) {
    return by_definition(design, {codes.begin() + first, codes.end()});
}

}  // namespace

BOOST_AUTO_TEST_SUITE(live)

BOOST_AUTO_TEST_CASE(timed_changes_give_the_definitions_samples_however_the_firmware_polls) {
    Chance chance(21);
    Benches benches;
    std::size_t changes = 0;
    for (int k = 0; k < 80; ++k) {
        const std::size_t samples = k < 6 ? 40'001 : 2001 + k;
        Bench& b = *benches.emplace_back(std::make_unique<Bench>(varied_design(k, chance), samples, varied_setup(k)));
        const auto turns = random_turns(b.design, samples, chance);
        changes += turns.size();
        b.load([&b, k, turns] {
            if (k % 7 < 3) qddc_rx_start(&b.rx, nullptr, 0);
            const std::uint64_t next = qddc_rx_register_pair(&b.rx, QDDC_REG_NEXT_SAMPLE_LO);
            auto applied = turns;
            for (Turn& turn : applied) {
                turn.sample = std::max(turn.sample, next);
                BOOST_TEST(change(b, turn, turn.sample) == turn.sample);
            }
            if (k % 7 >= 3) qddc_rx_start(&b.rx, nullptr, 0);
            poll(b, k % 5 < 2 ? 5000 : 9, [] {});
            b.check_taken(by_definition(with_changes(b.design, applied), b.codes));
        });
    }
    Bench::run_all();
    BOOST_TEST(changes > 200U);
}

BOOST_AUTO_TEST_CASE(changes_made_at_once_apply_at_the_sample_that_firmware_reads_back) {
    Chance chance(22);
    Benches benches;
    for (int k = 0; k < 80; ++k) {
        Bench& b = *benches.emplace_back(std::make_unique<Bench>(varied_design(k, chance), 2001 + k, varied_setup(k)));
        b.load([&b, turns = random_turns(b.design, 1, chance)] {
            std::vector<Turn> made;
            qddc_rx_start(&b.rx, nullptr, 0);
            poll(b, 300, [&] {
                if (made.size() == turns.size()) return;
                Turn& turn = made.emplace_back(turns[made.size()]);
                turn.sample = change(b, turn, QDDC_AT_ONCE);
            });
            b.check_taken(by_definition(with_changes(b.design, made), b.codes));
        });
    }
    Bench::run_all();
}

BOOST_AUTO_TEST_CASE(a_change_is_pending_until_its_sample_and_a_late_one_applies_at_once) {
    Bench b(tunable_receiver(), 100'000);
    b.run([&] {
        qddc_rx_start(&b.rx, nullptr, 0);
        b.lead = ns(100 * 500 + 50);
        std::uint64_t applied = 0;
        BOOST_TEST((qddc_rx_change(&b.rx, phase_step, 5, 400, &applied) && applied == 501));
        for (int k = 1; k < 4096; ++k) BOOST_REQUIRE(qddc_rx_change(&b.rx, phase_step, k, 1000 + k, nullptr));
        BOOST_TEST(!qddc_rx_change(&b.rx, phase_step, 5, 9000, nullptr));
        BOOST_TEST(b.read(QDDC_REG_CHANGE_STATUS) == (QDDC_CHANGE_STATUS_REFUSED | 4096));
        b.lead = ns(100 * 5000);
        BOOST_TEST((b.read(QDDC_REG_CHANGE_STATUS) & QDDC_CHANGE_STATUS_PENDING) == 95U);
    });
}

BOOST_AUTO_TEST_CASE(knobs_describe_themselves_and_a_change_that_cannot_be_is_refused) {
    Bench b(tunable_receiver("mixer.shift=2.5e6 mixer.phase_bits=20"), 1600, 128);
    b.run([&] {
        qddc_rx_knob_info info{};
        BOOST_TEST(qddc_rx_describe(&b.rx, phase_step, &info));
        BOOST_TEST((info.designed == 1 << 18 && info.phase_bits == 20 && info.rate_millihertz == 10'000'000'000));
        BOOST_TEST(qddc_rx_output_rate_millihertz(&b.rx) == 625'000'000U);
        qddc_rx_start(&b.rx, nullptr, 0);
        const std::pair<std::uint32_t, std::int64_t> bad[] = {{analog_gain, 0},
                                                              {qddc_rx_knob(2, QDDC_KNOB_PHASE_STEP, 0), 1},
                                                              {qddc_rx_knob(1, QDDC_KNOB_PHASE_STEP, 2), 1},
                                                              {qddc_rx_knob(3, QDDC_KNOB_SHIFT, 0), 1},
                                                              {qddc_rx_knob(65, QDDC_KNOB_PHASE_STEP, 0), 1},
                                                              {qddc_rx_knob(2, QDDC_KNOB_SHIFT, 1), 1},
                                                              {qddc_rx_knob(2, QDDC_KNOB_SHIFT, 0), 321},
                                                              {qddc_rx_knob(2, QDDC_KNOB_MULTIPLY, 0), 0}};
        for (const auto& [knob, value] : bad) {
            BOOST_TEST(qddc_rx_describe(&b.rx, knob, &info) == (value != 1 && knob != analog_gain));
            BOOST_TEST(!qddc_rx_change(&b.rx, knob, value, QDDC_AT_ONCE, nullptr));
            BOOST_TEST(qddc_rx_acknowledge(&b.rx) == QDDC_IRQ_STATUS_BAD_SETTING);
        }
        poll(b, 100, [] {});
        b.check_taken();
    });
}

BOOST_AUTO_TEST_CASE(on_demand_no_sample_is_asked_for_before_its_time) {
    Benches benches;
    for (const char* clock : {"", "clock.lanes=4", "clock.frequency=37e6", "clock.lanes=3 clock.frequency=7e6"}) {
        for (int way = 0; way < 8; ++way) {
            Setup setup(4096);
            setup.options.on_demand = true;
            setup.options.free_running = (way & 1) != 0;
            setup.tells_length = (way & 2) != 0;
            Bench& b = *benches.emplace_back(std::make_unique<Bench>(slow_receiver(clock), 40'003, setup));
            b.load([&b, by_dma = (way & 4) != 0] {
                const auto ring = b.ring(16'000);
                b.write(QDDC_REG_RING_BURST, 3);
                qddc_rx_start(&b.rx, by_dma ? &ring : nullptr, 7);
                const auto check = [&] {
                    const std::uint64_t due = (sc_time_stamp() + b.lead).value() / ns(100).value() + 1;
                    BOOST_REQUIRE_LE(b.source.asked, due);
                    return due;
                };
                Chance chance(1);
                for (bool running = true; running; by_dma ? b.take_ring() : b.take_fifo()) {
                    const sc_time pause = ns(static_cast<double>(chance.between(0, 30'000)));
                    b.lead += pause;
                    if (chance.one_in(2)) sc_core::wait(std::exchange(b.lead, SC_ZERO_TIME));
                    check();
                    running = qddc_rx_running(&b.rx);
                    // It is behind by no more than a token and a cycle.
                    BOOST_REQUIRE_GE(b.source.given + 8, std::min<std::uint64_t>(check(), 40'003));
                }
                b.check_taken();
            });
        }
    }
    Bench::run_all();
}

BOOST_AUTO_TEST_CASE(a_source_that_reacts_is_heard_from_the_next_sample) {
    Setup setup(256);
    setup.options.on_demand = true;
    setup.tells_length = false;
    Bench b(design("adc.bits=8 adc.sample_rate=10e6"), 200, setup);
    b.run([&] {
        std::fill(b.codes.begin(), b.codes.end(), 1);
        qddc_rx_start(&b.rx, nullptr, 0);
        b.lead = ns(100 * 120 + 1);
        b.peripheral.catch_up(b.lead);
        std::fill(b.codes.begin(), b.codes.end(), 2);
        poll(b, 10, [] {});
        Samples expected(121, Iq{1, 0});
        expected.resize(200, Iq{2, 0});
        b.check_taken(expected);
    });
}

BOOST_AUTO_TEST_CASE(the_analog_gain_applies_at_its_sample_and_a_reset_undoes_it) {
    const Design steady = design(
        "adc.bits=12 adc.sample_rate=10e6 adc.input_gain_db=-20 stimulus.samples=1000 "
        "stimulus.steps=[{amplitude=0.25}]");
    const auto source = open_stimulus(steady);
    Setup setup(1024);
    setup.source = source.get();
    Bench b(steady, 0, setup);
    b.run([&] {
        qddc_rx_knob_info info{};
        BOOST_TEST((qddc_rx_describe(&b.rx, analog_gain, &info) && info.designed == -20'000));
        qddc_rx_start(&b.rx, nullptr, 0);
        b.lead = ns(100 * 99);
        BOOST_TEST(qddc_rx_change(&b.rx, analog_gain, 6'021, 300, nullptr));
        BOOST_TEST(qddc_rx_change(&b.rx, analog_gain, 0, QDDC_AT_ONCE, nullptr));
        BOOST_TEST(qddc_rx_change(&b.rx, analog_gain, 9'000, 900, nullptr));
        BOOST_TEST(!qddc_rx_change(&b.rx, analog_gain, 200'001, QDDC_AT_ONCE, nullptr));
        b.lead = ns(100 * 599);
        b.take_fifo();
        BOOST_TEST((b.taken[99].i == 51 && b.taken[100].i == 512 && b.taken[299].i == 512 && b.taken[300].i == 1024));

        b.write(QDDC_REG_CONTROL, QDDC_CONTROL_RESET);
        b.taken.clear();
        qddc_rx_start(&b.rx, nullptr, 0);
        poll(b, 100, [] {});
        b.check_taken(Samples(400, Iq{51, 0}));
    });
}

BOOST_AUTO_TEST_CASE(a_free_running_adc_goes_on_while_the_chain_is_off) {
    const std::string retune = "changes=[{key='mixer.shift',value=2e6,sample=";
    Bench b(tunable_receiver(retune + "51000}]"), 60'000, free_running());
    b.run([&] {
        BOOST_TEST((b.read(QDDC_REG_CAPABILITIES) & QDDC_CAPABILITIES_FREE_RUNNING) != 0U);
        qddc_rx_start(&b.rx, nullptr, 0);
        sc_core::wait(ns(100 * 1000));
        qddc_rx_stop(&b.rx);
        sc_core::wait(ns(100 * 49'000 - 1));
        BOOST_TEST(b.read(QDDC_REG_NEXT_SAMPLE_LO) == 50'000U);
        qddc_rx_start(&b.rx, nullptr, 1);
        BOOST_TEST(b.read(QDDC_REG_FIRST_SAMPLE_LO) == 50'000U);
        b.serve_interrupts(&Bench::take_fifo);
        b.check_taken(outputs_from(tunable_receiver(retune + "1000}]"), b.codes, 50'000));
    });
}

BOOST_AUTO_TEST_CASE(a_capture_starts_at_a_stated_sample_unless_that_is_past) {
    Bench b(slow_receiver(), 3000, free_running());
    Bench waiting(slow_receiver(), 3000);
    waiting.load([&] {
        qddc_rx_set_start(&waiting.rx, 1234);
        BOOST_TEST(!qddc_rx_start(&waiting.rx, nullptr, 0));
    });
    b.run([&] {
        sc_core::wait(ns(100 * 700 + 1));
        for (const std::uint64_t sample : {std::uint64_t{700}, UINT64_MAX, UINT64_MAX / 8}) {
            qddc_rx_set_start(&b.rx, sample);
            BOOST_TEST(!qddc_rx_start(&b.rx, nullptr, 0));
        }
        qddc_rx_set_start(&b.rx, 1234);
        BOOST_TEST(qddc_rx_start(&b.rx, nullptr, 1));
        sc_core::wait(b.interrupt.posedge_event());
        BOOST_TEST(sc_time_stamp() == ns(100 * 1234) + time_of_output(0));
        b.serve_interrupts(&Bench::take_fifo);
        b.check_taken(outputs_from(b.design, b.codes, 1234));
    });
}

BOOST_AUTO_TEST_CASE(peripherals_that_share_an_adc_see_the_same_samples_and_it_is_read_once) {
    Chance chance(4);
    const auto codes = random_codes(slow_receiver(), 150'000, chance);
    OwnSource source(slow_receiver(), codes, false);
    const SharedAdc adc(slow_receiver(), source);
    Setup setup(1 << 16);
    setup.adc = &adc;
    BOOST_CHECK_THROW(Bench(slow_receiver("adc.bits=12"), 0, setup), Error);

    Benches benches;
    for (const int first : {0, 0, 77, 100'000}) {
        const Design own = benches.size() == 1 ? tunable_receiver("clock.lanes=4") : slow_receiver();
        Bench& b = *benches.emplace_back(std::make_unique<Bench>(own, 0, setup));
        b.load([&b, &codes, first, pause = benches.size() == 1 ? 90'000 : 500] {
            sc_core::wait(ns(100.0 * first));
            qddc_rx_start(&b.rx, nullptr, 0);
            poll(b, pause, [] {});
            b.check_taken(outputs_from(b.design, codes, first));
        });
    }
    Bench::run_all();
}

BOOST_AUTO_TEST_CASE(i_and_q_of_up_to_16_bits_may_share_a_word) {
    Bench wide(slow_receiver("cic.output_bits=17"), 0);
    wide.load([&] { BOOST_TEST(!qddc_rx_pack(&wide.rx, true)); });
    Benches benches;
    for (const char* keys : {"", "cic.output_bits=9 adc.streams=3",
                             "cic.output_bits= cic.output_steps=[{bits=16,signed=false,overflow='wrap'}]"}) {
        for (const bool by_dma : {false, true}) {
            Bench& b = *benches.emplace_back(std::make_unique<Bench>(tunable_receiver(keys), 3200));
            b.load([&b, by_dma] {
                BOOST_TEST(
                    (qddc_rx_pack(&b.rx, true) && static_cast<int>(b.rx.sample_words) == b.design.output.streams));
                const auto ring = b.ring(4000);
                qddc_rx_start(&b.rx, by_dma ? &ring : nullptr, 10);
                b.serve_interrupts(by_dma ? &Bench::take_ring : &Bench::take_fifo);
                b.check_taken();
                const Iq last = b.taken[199];
                if (by_dma)
                    BOOST_TEST(b.memory[199] ==
                               static_cast<std::uint32_t>((last.q & 0xFFFF) << 16 | (last.i & 0xFFFF)));
            });
        }
    }
    Bench::run_all();
}

BOOST_AUTO_TEST_CASE(the_meters_give_the_mean_power_of_their_latest_whole_window) {
    struct Case {
        const char* keys;
        double mid_scale;
    };
    Benches benches;
    for (const Case c : {Case{"", 0}, Case{"adc.complex=true adc.streams=2", 0}, Case{"adc.bits=32", 0},
                         Case{"adc.bits=16 adc.coding=offset_binary cic.output_bits=12", 32768}}) {
        Bench& b = *benches.emplace_back(std::make_unique<Bench>(slow_receiver(c.keys), 1650));
        b.load([&b, c] {
            const auto check = [&](std::uint32_t meter, const std::vector<std::int64_t>& values,
                                   const SampleFormat& format, double middle, std::ptrdiff_t window) {
                double sum = 0;
                const auto third = values.begin() + 2 * window * format.values();
                for (auto value = third; value != third + window * format.values(); ++value)
                    sum += std::pow(std::ldexp(static_cast<double>(*value) - middle, 1 - format.bits), 2);
                std::uint32_t windows = 0;
                std::uint64_t power = 0;
                BOOST_TEST((qddc_rx_read_meter(&b.rx, meter, &windows, &power) && windows == 3));
                BOOST_CHECK_CLOSE(std::ldexp(power, -60), sum / window / format.streams, 1e-5);
                BOOST_TEST(!qddc_rx_read_meter(&b.rx, meter, &windows, &power));
            };
            qddc_rx_start_meter(&b.rx, QDDC_METER_ADC, 500);
            qddc_rx_start_meter(&b.rx, QDDC_METER_OUTPUT, 30);
            qddc_rx_start(&b.rx, nullptr, 0);
            b.lead = ns(1e6);
            const SampleFormat& output = b.design.output;
            check(QDDC_METER_ADC, b.codes, b.design.adc.output, c.mid_scale, 500);
            check(QDDC_METER_OUTPUT, interleaved(output, by_definition(b.design, b.codes)), output, 0, 30);
        });
    }
    Bench::run_all();
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace qddc::test
