#include <algorithm>

#include "bench.h"

namespace qddc::test {

BOOST_AUTO_TEST_SUITE(registers)

BOOST_AUTO_TEST_CASE(capabilities_and_format_follow_each_kind_of_design) {
    struct Case {
        const char* keys;
        std::uint32_t capabilities;
        std::uint32_t format;
    };
    const Case cases[] = {
        {"", 0x01000100, 0x00010100 + 12},
        {"mixer.shift=fs/2", 0x01000501, 0x00010100 + 13},
        {"mixer.shift=none adc.complex=true", 0x01000141, 0x00020300 + 12},
        {"mixer.shift=1e6 mixer.phase_bits=48 mixer.table_bits=6 clock.lanes=64", 0x40301003, 0x00020300 + 12},
        {"fir.coefficients=[1] fir.output_steps=[{bits=32,signed=false}]", 0x01000108, 0x00010000 + 32},
        {"cic.stages=1 cic.decimation=2 cic.output_bits=64", 0x01000104, 0x00020100 + 64}};
    Benches benches;
    for (const Case& c : cases) {
        Bench& b = *benches.emplace_back(std::make_unique<Bench>(design(std::string("adc.bits=12 ") + c.keys), 0));
        b.load([&b, c] {
            BOOST_TEST(b.read(QDDC_REG_CAPABILITIES) == (c.capabilities | QDDC_CAPABILITIES_LIVE), c.keys);
            BOOST_TEST(b.read(QDDC_REG_FORMAT) == c.format, c.keys);
        });
    }
    Bench::run_all();
}

BOOST_AUTO_TEST_CASE(a_ring_may_end_at_the_last_address_and_no_further) {
    Bench b(slow_receiver(), 0);
    b.run([&] {
        for (const bool stamped : {false, true}) {
            auto ring = b.ring(160, stamped);
            ring.bus_address = std::uint64_t{0} - 160;
            BOOST_TEST(qddc_rx_start(&b.rx, &ring, 0));
            ring.bus_address += 4;
            BOOST_TEST(!qddc_rx_start(&b.rx, &ring, 0));
        }
    });
}

BOOST_AUTO_TEST_CASE(the_driver_reads_back_every_setting_that_fits_and_refuses_the_rest_whole) {
    Bench b(slow_receiver("mixer.shift=1e6"), 0);
    b.run([&] {
        const auto holds = [&](const qddc_rx_settings& wanted) {
            qddc_rx_settings read{};
            qddc_rx_get_settings(&b.rx, &read);
            return read.shift == wanted.shift && read.phase_step == wanted.phase_step &&
                   read.start_phase == wanted.start_phase && read.decimation == wanted.decimation &&
                   read.scale == wanted.scale;
        };
        constexpr std::uint64_t turn = std::uint64_t{1} << 48;
        const qddc_rx_settings fitting[] = {{0, 0, 0, 1, 127}, {1, 5, 7, 9, -1}, {4, turn - 1, turn, 16, -128}};
        for (const auto& settings : fitting) BOOST_TEST((qddc_rx_set_settings(&b.rx, &settings) && holds(settings)));
        BOOST_TEST(qddc_rx_start(&b.rx, nullptr, 0));

        const qddc_rx_settings too_large[] = {
            {5, 0, 0, 1, 0}, {0, 0, turn + 1, 1, 0}, {0, 0, 0, 17, 0}, {0, 0, 0, 1, 128}, {0, 0, 0, 1, -129}};
        for (const auto& settings : too_large)
            BOOST_TEST((!qddc_rx_set_settings(&b.rx, &settings) && holds(fitting[2])));
    });
}

BOOST_AUTO_TEST_CASE(a_setting_leaves_the_firs_coefficients_and_timing_alone) {
    // Two multipliers take four cycles over four taps of I and Q, so the latency is five, and the FIFO adds one.
    Bench b(slow_receiver("fir.taps=4 fir.multipliers=2"), 1000);
    b.run([&] {
        b.write(QDDC_REG_DECIMATION, 8);
        qddc_rx_start(&b.rx, nullptr, 1);
        sc_core::wait(b.interrupt.posedge_event());
        BOOST_TEST(sc_time_stamp() == ns(100 * (7 + 12 + 5 + 1)));
        const FirDesign& fir = *b.peripheral.active_design().fir;
        BOOST_TEST(fir.timing.initiation_interval == 4);
        BOOST_TEST(fir.coefficients == b.design.fir->coefficients);
    });
}

BOOST_AUTO_TEST_CASE(the_adcs_clips_count_i_and_q_at_any_width_and_coding) {
    struct Case {
        const char* keys;
        std::int64_t lowest;
        std::int64_t highest;
    };
    const Case cases[] = {{"adc.complex=true", -8192, 8191},
                          {"adc.complex=true adc.bits=20", -524288, 524287},
                          {"adc.bits=16 adc.coding=offset_binary", 0, 65535},
                          {"adc.complex=true adc.bits=8 adc.coding=unsigned clock.lanes=3", 0, 255}};
    Benches benches;
    for (const Case& c : cases) {
        Bench& b = *benches.emplace_back(std::make_unique<Bench>(slow_receiver(c.keys), 40'000));
        b.load([&b, c] {
            qddc_rx_start(&b.rx, nullptr, 0);
            b.lead = ns(5e6);
            const auto clips = std::count_if(b.codes.begin(), b.codes.end(),
                                             [c](auto code) { return code == c.lowest || code == c.highest; });
            BOOST_TEST(clips > 0);
            BOOST_TEST(b.read(QDDC_REG_ADC_CLIPS) == clips);
        });
    }
    Bench::run_all();
}

BOOST_AUTO_TEST_CASE(an_enable_or_a_reset_zeroes_the_registers_counts_but_not_the_models) {
    // A FIFO of depth 1 drops every other sample. Of the other 50, the data FIFO keeps 8.
    Bench b(design("adc.bits=8 adc.sample_rate=10e6 adc.fifo_depth=1"), 100, /*fifo_depth=*/8);
    b.run([&] {
        const auto check = [&](std::uint32_t in_register) {
            BOOST_TEST(b.read(QDDC_REG_OVERRUNS) == in_register);
            BOOST_TEST(b.peripheral.overruns() == 42U);
            BOOST_TEST(b.peripheral.dropped_in_chain() == 50U);
        };
        qddc_rx_start(&b.rx, nullptr, 0);
        b.lead = ns(1e6);
        check(42);
        qddc_rx_start(&b.rx, nullptr, 0);
        check(0);
        b.write(QDDC_REG_CONTROL, QDDC_CONTROL_RESET);
        check(0);
    });
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace qddc::test
