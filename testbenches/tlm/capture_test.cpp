#include <algorithm>

#include "bench.h"

namespace qddc::test {

BOOST_AUTO_TEST_SUITE(capture)

BOOST_AUTO_TEST_CASE(many_random_designs_in_one_simulation_give_the_definitions_samples) {
    Chance chance(11);
    Benches benches;
    for (int k = 0; k < 60; ++k) {
        const Design design = changed_design(random_design(chance), {"clock.lanes=" + std::to_string(1 + k % 5)});
        Bench& b = *benches.emplace_back(std::make_unique<Bench>(design, k < 6 ? 40'001 : 3001 + k, 512));
        b.load([&b, by_dma = k % 2 == 0] {
            const auto ring = b.ring(16'000);
            BOOST_TEST(qddc_rx_start(&b.rx, by_dma ? &ring : nullptr, 100));
            b.serve_interrupts(by_dma ? &Bench::take_ring : &Bench::take_fifo);
            b.check_taken();
        });
    }
    Bench::run_all();
}

BOOST_AUTO_TEST_CASE(slow_firmware_loses_what_arithmetic_predicts_and_recovers) {
    Bench b(slow_receiver(), 16 * 5000, /*fifo_depth=*/64);
    b.run([&] {
        qddc_rx_start(&b.rx, nullptr, 0);
        // Ten visits, 100 outputs apart, each find 64.
        for (std::uint32_t visit = 1; visit <= 10; ++visit) {
            b.lead = time_of_output(100 * visit - 1);
            b.take_fifo();
            BOOST_TEST(b.read(QDDC_REG_OVERRUNS) == 36 * visit);
        }
        BOOST_TEST((qddc_rx_acknowledge(&b.rx) & QDDC_IRQ_STATUS_OVERRUN) != 0U);
        for (bool running = true; running; b.lead += ns(1600 * 64)) {
            running = qddc_rx_running(&b.rx);
            b.take_fifo();
        }
        BOOST_TEST((b.read(QDDC_REG_IRQ_STATUS) & QDDC_IRQ_STATUS_OVERRUN) == 0U);
        BOOST_TEST((b.taken.count(63) == 1 && b.taken.count(64) == 0 && b.taken.count(100) == 1));
        b.check_taken(360);
    });
}

BOOST_AUTO_TEST_CASE(a_read_of_the_fifo_stops_at_a_gap) {
    Bench b(slow_receiver(), 16 * 20, /*fifo_depth=*/8);
    b.run([&] {
        qddc_rx_start(&b.rx, nullptr, 0);
        b.lead = time_of_output(16);
        for (int word = 0; word < 2 * 3; ++word) b.read(QDDC_REG_FIFO_DATA);
        b.lead = time_of_output(19);
        BOOST_TEST((b.read(QDDC_REG_FIFO_LEVEL) == 8 && b.read(QDDC_REG_FIFO_UNBROKEN) == 5));
        b.take_fifo();
        b.check_taken(3 + 9);
    });
}

BOOST_AUTO_TEST_CASE(a_full_ring_overruns_once_the_fifo_is_full_too) {
    Bench b(slow_receiver(), 16 * 5000, /*fifo_depth=*/64);
    b.run([&] {
        const auto ring = b.ring(200 * 16, /*stamped=*/true);
        qddc_rx_start(&b.rx, &ring, 50);
        sc_core::wait(time_of_output(999));
        b.serve_interrupts(&Bench::take_ring);
        BOOST_TEST(b.read(QDDC_REG_OVERRUNS) == 1000U - 199 - 64);
        b.check_taken(1000 - 199 - 64);
    });
}

BOOST_AUTO_TEST_CASE(a_slow_bus_loses_what_arithmetic_predicts_however_it_spends_its_time) {
    Benches benches;
    for (int way = 0; way < 3; ++way) {
        Bench& b = *benches.emplace_back(std::make_unique<Bench>(slow_receiver(), 16 * 1616, /*fifo_depth=*/64));
        b.byte_time = ns(200);  // 16 bytes take as long as two outputs.
        b.memory_waits = way == 1;
        b.dmi_bytes = way == 2 ? 4 * b.memory.size() : 0;
        b.load([&b] {
            const auto ring = b.ring(256 * 16, /*stamped=*/true);
            qddc_rx_start(&b.rx, &ring, 16);
            b.serve_interrupts(&Bench::take_ring);
            // A burst of 16 starts with outputs 15, 47, ... 1615, the last, which had left the FIFO full.
            const std::uint32_t kept = 50 * 16 + 64;
            BOOST_TEST(b.read(QDDC_REG_OVERRUNS) == 1616 - kept);
            BOOST_TEST(sc_time_stamp() == time_of_output(15 + 2 * kept));
            b.check_taken(1616 - kept);
        });
    }
    Bench::run_all();
}

BOOST_AUTO_TEST_CASE(dma_gives_the_same_data_with_dmi_without_it_and_when_it_is_withdrawn) {
    struct Case {
        std::size_t dmi_bytes;
        std::int64_t first_invalid;  ///< Of 100 bytes, from the memory's start.
        bool withdrawn;
        int transports;
    };
    // 100 bursts of 128 bytes, and 3 samples more, go round a ring of 10 bursts. The first asks for DMI.
    const Case cases[] = {{0, 1280, false, 101},       {1280, 1280, false, 1},     {1280, -100, false, 1},
                          {1279, 1280, false, 1 + 10}, {1280, 1279, true, 1 + 51}, {1280, -99, true, 1 + 51}};
    Benches benches;
    for (const Case& c : cases) {
        Bench& b = *benches.emplace_back(std::make_unique<Bench>(slow_receiver(), 16 * 1603));
        b.dmi_bytes = c.dmi_bytes;
        b.load([&b, c] {
            const auto ring = b.ring(1280);
            qddc_rx_start(&b.rx, &ring, 32);
            sc_core::sc_spawn([&b, c] {
                sc_core::wait(time_of_output(800));
                const std::uint64_t first = Bench::memory_base + c.first_invalid;
                b.memory_socket->invalidate_direct_mem_ptr(first, first + 99);
                if (c.withdrawn) b.dmi_bytes = 0;
            });
            b.serve_interrupts(&Bench::take_ring);
            b.check_taken();
            BOOST_TEST(b.transports == c.transports);
        });
    }
    Bench::run_all();
}

BOOST_AUTO_TEST_CASE(a_dma_error_halts_dma_until_the_next_enable) {
    Bench b(slow_receiver(), 16 * 1000);
    b.run([&] {
        auto ring = b.ring(1280);
        ring.bus_address = 0x4000;
        qddc_rx_start(&b.rx, &ring, 32);
        sc_core::wait(b.interrupt.posedge_event());
        BOOST_TEST(sc_time_stamp() == time_of_output(15));
        BOOST_TEST(qddc_rx_acknowledge(&b.rx) == QDDC_IRQ_STATUS_DMA_ERROR);
        BOOST_TEST((b.read(QDDC_REG_STATUS) & QDDC_STATUS_DMA_HALTED) != 0U);
        BOOST_TEST(b.read(QDDC_REG_RING_HEAD) == 0U);

        ring = b.ring(1280);
        qddc_rx_start(&b.rx, &ring, 32);
        b.serve_interrupts(&Bench::take_ring);
        // Cycles 0 to 267 took their samples before.
        b.check_taken(by_definition(b.design, {b.codes.begin() + 268, b.codes.end()}));
    });
}

BOOST_AUTO_TEST_CASE(settings_give_the_samples_of_a_design_that_was_built_so) {
    struct Case {
        std::string designed;
        qddc_rx_settings settings;
        std::string equivalent;
    };
    const std::string fir = "fir.coefficients=[1,-3,5] fir.decimation=2 fir.output_bits=20 ";
    const std::string pruned = "cic.accumulator_bits=31 cic.pruning=[0,1,2,3,4,5,6,7] cic.output_bits=16 ";
    const Case cases[] = {{"", {1, 0, 3, 16, 0}, "mixer.shift=+fs/4 mixer.start_phase=3"},
                          {"", {2, 0, 0, 16, 0}, "mixer.shift=fs/2"},
                          {"", {0, 0, 0, 1, 0}, "mixer.shift=none cic.decimation=1"},
                          {"cic.output_bits=16", {3, 0, 0, 8, 4}, "cic.decimation=8 cic.output_bits=16"},
                          {"cic.output_bits=16", {3, 0, 0, 16, 3}, "cic.output_steps=[{shift=12,bits=16}]"},
                          {"cic.output_bits=16", {3, 0, 0, 16, -2}, "cic.output_steps=[{shift=17,bits=16}]"},
                          {pruned + fir, {3, 0, 0, 11, 0}, pruned + fir + "cic.decimation=11"},
                          {"cic.offset=2", {3, 0, 0, 5, 0}, "cic.offset=2 cic.decimation=5"},
                          {"cic.offset=20", {3, 0, 0, 5, 0}, "cic.offset=20 cic.decimation=5"},
                          {"mixer.shift=1e6", {4, 0xF0000000, 9, 16, 0}, "mixer.shift=-625e3 mixer.start_phase=9"}};
    Benches benches;
    for (const Case& c : cases) {
        Bench& b = *benches.emplace_back(std::make_unique<Bench>(slow_receiver(c.designed), 2000));
        b.load([&b, c] {
            BOOST_TEST((qddc_rx_set_settings(&b.rx, &c.settings) && qddc_rx_start(&b.rx, nullptr, 20)));
            b.write(QDDC_REG_DECIMATION, 7);  // Too late: it is latched.
            b.serve_interrupts(&Bench::take_fifo);
            b.check_taken(by_definition(slow_receiver(c.equivalent), b.codes));
        });
    }
    Bench::run_all();
}

BOOST_AUTO_TEST_CASE(what_the_hardware_cannot_do_is_refused) {
    Bench b(slow_receiver("mixer.shift=fs/2"), 2000);
    const std::pair<std::uint32_t, std::uint32_t> bad[] = {
        {QDDC_REG_SHIFT, 3},        {QDDC_REG_SHIFT, 4},         {QDDC_REG_DECIMATION, 0}, {QDDC_REG_DECIMATION, 17},
        {QDDC_REG_SCALE, 127},      {QDDC_REG_RING_SIZE, 1},     {QDDC_REG_RING_BURST, 0}, {QDDC_REG_RING_BURST, 65},
        {QDDC_REG_RING_BASE_LO, 2}, {QDDC_REG_RING_BASE_HI, ~0U}};
    b.run([&] {
        for (const auto& [offset, value] : bad) {
            b.write(QDDC_REG_CONTROL, QDDC_CONTROL_RESET);
            b.write(QDDC_REG_RING_SIZE, ~0U);
            b.write(offset, value);
            b.write(QDDC_REG_CONTROL, QDDC_CONTROL_ENABLE | QDDC_CONTROL_DMA);
            BOOST_TEST(b.read(QDDC_REG_IRQ_STATUS) == QDDC_IRQ_STATUS_BAD_SETTING);
            BOOST_TEST(b.read(QDDC_REG_CONTROL) == QDDC_CONTROL_DMA);
        }
        const auto ring = b.ring(1280);
        BOOST_TEST(qddc_rx_start(&b.rx, &ring, 0));
        b.write(QDDC_REG_RING_TAIL, 1);
        BOOST_TEST((b.read(QDDC_REG_IRQ_STATUS) == QDDC_IRQ_STATUS_BAD_SETTING && b.read(QDDC_REG_RING_TAIL) == 0));
    });
}

BOOST_AUTO_TEST_CASE(clips_are_counted_up_to_the_present_and_a_stop_flushes_the_fifo) {
    Bench b(slow_receiver("cic.output_steps=[{shift=14,bits=14}]"), 80'000);
    b.run([&] {
        const auto ring = b.ring(16'000);
        qddc_rx_start(&b.rx, &ring, 0);
        b.lead = time_of_output(1002);
        qddc_rx_stop(&b.rx);
        b.lead += ns(1e6);
        BOOST_TEST(!qddc_rx_running(&b.rx));
        b.take_ring();
        auto outputs = by_definition(b.design, b.codes);
        outputs.resize(1003);
        b.check_taken(outputs);

        const auto clipped = [](Sample value) { return value == -8192 || value == 8191; };
        std::uint32_t output_clips = 0;
        for (const Iq output : outputs) output_clips += clipped(output.i) + clipped(output.q);
        const auto adc_clips = std::count_if(b.codes.begin(), b.codes.begin() + 16 * 1002 + 28, clipped);
        BOOST_TEST((adc_clips > 0 && output_clips > 0));
        BOOST_TEST(b.read(QDDC_REG_ADC_CLIPS) == adc_clips);
        BOOST_TEST(b.read(QDDC_REG_OUTPUT_CLIPS) == output_clips);
    });
}

BOOST_AUTO_TEST_CASE(an_unsigned_output_clips_at_zero_and_at_all_ones) {
    Bench b(slow_receiver("cic.output_steps=[{shift=18,bits=8,signed=false}]"), 16 * 200, /*fifo_depth=*/200);
    b.run([&] {
        qddc_rx_start(&b.rx, nullptr, 0);
        b.lead = time_of_output(199);
        std::map<Sample, std::uint32_t> counts;
        for (const Iq output : by_definition(b.design, b.codes)) {
            ++counts[output.i];
            ++counts[output.q];
        }
        BOOST_TEST((counts[0] > 0 && counts[255] > 0));
        BOOST_TEST(b.read(QDDC_REG_OUTPUT_CLIPS) == counts[0] + counts[255]);
    });
}

BOOST_AUTO_TEST_CASE(the_tail_wraps_to_zero_and_never_rests_on_the_rings_end) {
    Bench b(slow_receiver(), 16 * 100);
    b.run([&] {
        const auto ring = b.ring(10 * 8);
        qddc_rx_start(&b.rx, &ring, 0);
        b.lead = time_of_output(30);
        b.write(QDDC_REG_RING_TAIL, 5);
        b.lead = time_of_output(31);
        BOOST_TEST(b.read(QDDC_REG_RING_HEAD) == 4U);
        b.write(QDDC_REG_RING_TAIL, 10);
        BOOST_TEST((qddc_rx_acknowledge(&b.rx) & QDDC_IRQ_STATUS_BAD_SETTING) != 0U);
        BOOST_TEST(b.read(QDDC_REG_RING_TAIL) == 5U);
        b.write(QDDC_REG_RING_TAIL, 0);
        BOOST_TEST(b.read(QDDC_REG_RING_TAIL) == 0U);
    });
}

BOOST_AUTO_TEST_CASE(a_burst_may_be_the_whole_fifo) {
    Bench b(slow_receiver(), 16 * 640, /*fifo_depth=*/64);
    b.run([&] {
        const auto ring = b.ring(256 * 8);
        b.write(QDDC_REG_RING_BURST, 64);
        BOOST_REQUIRE(qddc_rx_start(&b.rx, &ring, 64));
        b.serve_interrupts(&Bench::take_ring);
        b.check_taken();
        BOOST_TEST(b.transports == 10);
    });
}

BOOST_AUTO_TEST_CASE(the_driver_lowers_a_watermark_that_could_never_be_reached) {
    Benches benches;
    for (const bool by_dma : {false, true}) {
        Bench& b = *benches.emplace_back(std::make_unique<Bench>(slow_receiver(), 16 * 1000, /*fifo_depth=*/64));
        b.load([&b, by_dma] {
            const auto ring = b.ring(100 * 8);
            qddc_rx_start(&b.rx, by_dma ? &ring : nullptr, 5000);
            b.serve_interrupts(by_dma ? &Bench::take_ring : &Bench::take_fifo);
            b.check_taken();
        });
    }
    Bench::run_all();
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace qddc::test
