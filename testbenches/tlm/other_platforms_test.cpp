#include "bench.h"

namespace qddc::test {

using namespace tlm;

namespace {

constexpr unsigned char on = TLM_BYTE_ENABLED;
constexpr unsigned char off = TLM_BYTE_DISABLED;

/// Every register, as a debugger sees it.
template <class AnyBench>
std::vector<std::uint32_t> registers_of(AnyBench& b) {
    std::vector<std::uint32_t> all(QDDC_REGISTER_BYTES / 4);
    tlm_generic_payload payload;
    Bench::fill(payload, TLM_READ_COMMAND, 0, all.data(), QDDC_REGISTER_BYTES, 0);
    BOOST_REQUIRE(b.processor->transport_dbg(payload) == QDDC_REGISTER_BYTES);
    return all;
}

unsigned debug_write(Bench& b, std::uint32_t offset, std::uint64_t value, unsigned bytes) {
    tlm_generic_payload payload;
    Bench::fill(payload, TLM_WRITE_COMMAND, offset, &value, bytes, 0);
    return b.processor->transport_dbg(payload);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(other_platforms)

BOOST_AUTO_TEST_CASE(random_beats_of_64_bits_do_what_their_enabled_words_do_on_32) {
    static_assert(QDDC_REGISTER_BYTES % 8 == 0, "the map ends with a whole beat");
    const Design design = slow_receiver("mixer.shift=1e6 cic.decimation=4 cic.output_bits=16");
    Bench narrow(design, 200'000);
    BenchOnBus<64> wide(design, 200'000);
    std::uint32_t events = 0;
    const auto set_going = [](auto& b, bool by_dma) {
        b.write(QDDC_REG_CONTROL, QDDC_CONTROL_RESET);
        const auto ring = b.ring(1000);
        BOOST_REQUIRE(qddc_rx_start(&b.rx, by_dma ? &ring : nullptr, 4));
    };
    wide.load([] {});
    narrow.run([&] {
        Chance chance(3);
        for (int count = 0; count < 10'000; ++count) {
            sc_core::wait(ns(static_cast<double>(chance.between(1, 1000))));
            if (count % 100 == 0) {
                set_going(narrow, count % 200 == 0);
                set_going(wide, count % 200 == 0);
            }
            const auto command = chance.among({TLM_READ_COMMAND, TLM_WRITE_COMMAND});
            const auto words = static_cast<unsigned>(2 * chance.between(1, 2));
            const std::uint64_t address = 8 * chance.between(0, QDDC_REGISTER_BYTES / 8 - words / 2);
            std::vector<std::uint32_t> beats(words);
            for (auto& word : beats) word = chance.between(0, chance.one_in(8) ? UINT32_MAX : 7);
            std::vector<std::uint32_t> singles = beats;
            std::vector<unsigned char> enables;
            for (std::uint64_t k = 0; k < words; ++k) {
                enables.resize(4 * (k + 1), chance.one_in(2) ? on : off);
                if (enables.back() == on)
                    BOOST_REQUIRE(narrow.send(command, address + 4 * k, &singles[k]) == TLM_OK_RESPONSE);
            }
            BOOST_REQUIRE(wide.send(command, address, beats.data(), 4 * words, 4 * words, enables) == TLM_OK_RESPONSE);
            BOOST_REQUIRE(beats == singles);
            const auto registers = registers_of(narrow);
            BOOST_REQUIRE(registers_of(wide) == registers);
            BOOST_REQUIRE(wide.memory == narrow.memory && wide.interrupt.read() == narrow.interrupt.read());
            events |= registers[QDDC_REG_IRQ_STATUS / 4];
        }
    });
    BOOST_TEST(events == 0x3FU);
    BOOST_TEST((wide.transports > 100 && wide.peripheral.retunes() > 0));
}

BOOST_AUTO_TEST_CASE(half_a_beat_reaches_one_register_and_leaves_its_neighbour) {
    BenchOnBus<64> b(slow_receiver(), 160);
    b.run([&] {
        const std::vector<unsigned char> upper{off, off, off, off, on, on, on, on};
        std::uint32_t beat[2] = {7, 9};
        BOOST_TEST(b.send(TLM_WRITE_COMMAND, QDDC_REG_RING_BASE_LO, beat, 8, 8, upper) == TLM_OK_RESPONSE);
        BOOST_TEST(qddc_rx_register_pair(&b.rx, QDDC_REG_RING_BASE_LO) == std::uint64_t{9} << 32);
        qddc_rx_start(&b.rx, nullptr, 0);
        b.lead = time_of_output(9);
        for (int time = 0; time < 3; ++time) b.send(TLM_READ_COMMAND, QDDC_REG_FIFO_DATA, beat, 8, 8, upper);
        BOOST_TEST((beat[0] == 7 && beat[1] == 10));
        b.take_fifo();
        b.check_taken();
    });
}

BOOST_AUTO_TEST_CASE(bytes_can_be_read_except_from_the_fifo) {
    Bench b(slow_receiver(), 160);
    b.run([&] {
        std::string bytes = "????";
        BOOST_TEST(b.send(TLM_READ_COMMAND, QDDC_REG_ID + 3, bytes.data(), 2, 2) == TLM_OK_RESPONSE);
        BOOST_TEST(bytes == "Q\1??");
        BOOST_TEST(b.send(TLM_READ_COMMAND, QDDC_REG_ID, bytes.data(), 4, 4, {off, off, on, off}) == TLM_OK_RESPONSE);
        BOOST_TEST(bytes == "Q\1D?");
        qddc_rx_start(&b.rx, nullptr, 0);
        b.lead = time_of_output(9);
        BOOST_TEST(b.send(TLM_READ_COMMAND, QDDC_REG_FIFO_DATA, bytes.data(), 1, 1) == TLM_BURST_ERROR_RESPONSE);
        BOOST_TEST(b.send(TLM_READ_COMMAND, QDDC_REG_FIFO_DATA, bytes.data(), 4, 4, {on, off}) ==
                   TLM_BYTE_ENABLE_ERROR_RESPONSE);
        b.take_fifo();
        b.check_taken();
    });
}

BOOST_AUTO_TEST_CASE(a_debugger_writes_the_plain_registers_and_no_others) {
    Bench b(slow_receiver(), 160);
    BOOST_TEST(sc_core::sc_get_status() == sc_core::SC_ELABORATION);
    b.run([&] {
        BOOST_TEST(debug_write(b, QDDC_REG_RING_BASE_LO, 0x1122334455667788, 8) == 8U);
        BOOST_TEST(debug_write(b, QDDC_REG_RING_BASE_LO + 3, 0xAABB, 2) == 2U);
        BOOST_TEST(qddc_rx_register_pair(&b.rx, QDDC_REG_RING_BASE_LO) == 0x112233AABB667788U);
        BOOST_TEST(debug_write(b, QDDC_REG_RING_BURST, 5, 8) == 4U);
        const auto before = registers_of(b);
        for (const auto offset : {QDDC_REG_ID, QDDC_REG_CONTROL, QDDC_REG_RING_TAIL, QDDC_REG_CHANGE})
            BOOST_TEST(debug_write(b, offset, 1, 4) == 0U);
        BOOST_TEST(registers_of(b) == before);

        qddc_rx_start(&b.rx, nullptr, 0);
        BOOST_TEST(debug_write(b, QDDC_REG_WATERMARK, 3, 4) + debug_write(b, QDDC_REG_IRQ_MASK, 1, 4) == 8U);
        sc_core::wait(b.interrupt.posedge_event());
        BOOST_TEST(sc_time_stamp() == time_of_output(2));
    });
}

BOOST_AUTO_TEST_CASE(an_incomplete_response_is_reported_once_with_its_address) {
    using sc_core::sc_report_handler;
    static std::vector<std::string> warnings;
    sc_report_handler::set_handler([](const sc_core::sc_report& report, const sc_core::sc_actions& actions) {
        if (report.get_severity() != sc_core::SC_WARNING) return sc_report_handler::default_handler(report, actions);
        warnings.emplace_back(report.get_msg());
    });
    Bench b(slow_receiver(), 16 * 1000);
    b.memory_answers = false;
    b.run([&] {
        for (int time = 0; time < 2; ++time) {
            const auto ring = b.ring(1280);
            qddc_rx_start(&b.rx, &ring, 0);
            sc_core::wait(time_of_output(100));
            BOOST_TEST((b.read(QDDC_REG_STATUS) & QDDC_STATUS_DMA_HALTED) != 0U);
        }
    });
    BOOST_REQUIRE(b.transports == 2 && warnings.size() == 1);
    BOOST_TEST(warnings[0].find("0x100001000") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_reset_ends_a_dma_write_that_is_under_way) {
    Benches benches;
    for (int way = 0; way < 3; ++way) {
        Setup setup;
        setup.options.reset_aborts_dma = way < 2;
        Bench& b = *benches.emplace_back(std::make_unique<Bench>(slow_receiver(), 16 * 1000, setup));
        b.byte_time = ns(10);
        b.memory_waits = true;
        b.load([&b, way] {
            const auto ring = b.ring(1280);
            const auto untouched = b.memory;
            qddc_rx_start(&b.rx, &ring, 0);
            sc_core::wait(time_of_output(15) + ns(50));
            BOOST_TEST(b.transports == 1);
            way == 0 ? b.reset.write(true) : b.write(QDDC_REG_CONTROL, QDDC_CONTROL_RESET);
            sc_core::wait(ns(5000));
            BOOST_TEST((b.memory == untouched) == (way < 2));
            BOOST_TEST((b.read(QDDC_REG_RING_HEAD) | b.read(QDDC_REG_IRQ_STATUS) | b.read(QDDC_REG_STATUS)) == 0U);

            b.reset.write(false);
            sc_core::wait(ns(1));
            qddc_rx_start(&b.rx, &ring, 32);
            b.serve_interrupts(&Bench::take_ring);
            b.check_taken(by_definition(b.design, {b.codes.begin() + 268, b.codes.end()}));
        });
    }
    Bench::run_all();
}

BOOST_AUTO_TEST_CASE(dmi_may_be_off_or_have_its_latency_for_a_byte_a_beat_or_a_write) {
    struct Case {
        bool use_dmi;
        DmiLatency unit;
        int latencies;   ///< Of the second write, which has 128 bytes.
        int transports;  ///< The third write, of the last 8 samples, starts as the second ends.
    };
    const Case cases[] = {{true, DmiLatency::per_byte, 128, 1},
                          {true, DmiLatency::per_beat, 16, 1},
                          {true, DmiLatency::per_write, 1, 1},
                          {false, DmiLatency::per_write, 128, 3}};
    std::vector<std::unique_ptr<BenchOnBus<64>>> benches;
    for (const Case& c : cases) {
        Setup setup;
        setup.options.use_dmi = c.use_dmi;
        setup.options.dmi_latency = c.unit;
        auto& b = *benches.emplace_back(std::make_unique<BenchOnBus<64>>(slow_receiver(), 16 * 40, setup));
        b.dmi_bytes = 1280;
        b.byte_time = ns(100);
        b.load([&b, c] {
            const auto ring = b.ring(1280);
            qddc_rx_start(&b.rx, &ring, 32);
            sc_core::wait(b.interrupt.posedge_event());
            BOOST_TEST(sc_time_stamp() == time_of_output(31) + ns(100.0 * c.latencies));
            BOOST_TEST(b.transports == c.transports);
        });
    }
    Bench::run_all();
}

BOOST_AUTO_TEST_CASE(reset_may_stay_unbound) {
    Setup setup;
    setup.has_reset = false;
    Bench b(slow_receiver(), 1600, setup);
    b.run([&] {
        qddc_rx_start(&b.rx, nullptr, 10);
        b.serve_interrupts(&Bench::take_fifo);
        b.check_taken();
    });
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace qddc::test
