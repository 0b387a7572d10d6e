#include "bench.h"

namespace qddc::test {

using namespace tlm;

BOOST_AUTO_TEST_SUITE(protocol)

BOOST_AUTO_TEST_CASE(the_registers_describe_the_design) {
    Bench b(receiver("adc.sample_rate=5e9 clock.lanes=4 fir.coefficients=[1,2,1] fir.decimation=2"), 0);
    b.run([&] {
        BOOST_TEST(b.read(QDDC_REG_CAPABILITIES) == 0x04000F1DU);
        // 15 bits, 16 of growth in the CIC and 2 in the FIR.
        BOOST_TEST(b.read(QDDC_REG_FORMAT) == 0x00040300U + 33);
        BOOST_TEST(qddc_rx_register_pair(&b.rx, QDDC_REG_SAMPLE_RATE_LO) == 5'000'000'000U);
        BOOST_TEST(b.read(QDDC_REG_SHIFT) == 3U);
        BOOST_TEST(b.read(QDDC_REG_FIR_DECIMATION) == 2U);
        b.write(QDDC_REG_MAX_DECIMATION, 99);
        BOOST_TEST(b.read(QDDC_REG_MAX_DECIMATION) == 16U);
        b.write(QDDC_REG_IRQ_MASK, ~0U);
        BOOST_TEST(b.read(QDDC_REG_IRQ_MASK) == 0x3FU);
    });
}

BOOST_AUTO_TEST_CASE(each_odd_transaction_gets_the_standards_code_and_has_no_effect) {
    Bench b(slow_receiver(), 0);
    b.run([&] {
        std::uint32_t data[2] = {7, 7};
        const std::uint32_t at = QDDC_REG_WATERMARK;
        BOOST_TEST(b.send(TLM_WRITE_COMMAND, at + 2, data) == TLM_ADDRESS_ERROR_RESPONSE);
        BOOST_TEST(b.send(TLM_WRITE_COMMAND, QDDC_REGISTER_BYTES, data) == TLM_ADDRESS_ERROR_RESPONSE);
        BOOST_TEST(b.send(TLM_WRITE_COMMAND, at + (1ULL << 32), data) == TLM_ADDRESS_ERROR_RESPONSE);
        BOOST_TEST(b.send(TLM_READ_COMMAND, QDDC_REGISTER_BYTES - 4, data, 8, 8) == TLM_ADDRESS_ERROR_RESPONSE);
        for (const unsigned length : {0, 1, 2, 3, 5, 7}) {
            BOOST_TEST(b.send(TLM_WRITE_COMMAND, at, data, length, length) == TLM_BURST_ERROR_RESPONSE);
        }
        BOOST_TEST(b.send(TLM_WRITE_COMMAND, at, data, 4, 2) == TLM_BURST_ERROR_RESPONSE);
        BOOST_TEST(b.send(TLM_WRITE_COMMAND, at, data, 4, 4, {0xFF, 0}) == TLM_BYTE_ENABLE_ERROR_RESPONSE);
        BOOST_TEST(b.send(TLM_WRITE_COMMAND, at, nullptr) == TLM_GENERIC_ERROR_RESPONSE);
        BOOST_TEST(b.send(TLM_IGNORE_COMMAND, at, data) == TLM_OK_RESPONSE);
        BOOST_TEST(b.read(at) == 1U);
        BOOST_TEST(data[0] == 7U);

        BOOST_TEST(b.send(TLM_WRITE_COMMAND, at, data, 4, /*width=*/0, {0xFF}) == TLM_OK_RESPONSE);
        BOOST_TEST(b.read(at) == 7U);
    });
}

BOOST_AUTO_TEST_CASE(a_write_to_part_of_a_register_is_refused_anywhere_in_the_data) {
    Bench b(slow_receiver(), 0);
    b.run([&] {
        std::uint32_t data[3] = {};
        for (std::size_t disabled = 0; disabled < 16; ++disabled) {
            std::vector<unsigned char> enables(16, TLM_BYTE_ENABLED);
            enables[disabled] = TLM_BYTE_DISABLED;
            for (const unsigned width : {4, 12}) {
                BOOST_TEST(b.send(TLM_WRITE_COMMAND, QDDC_REG_ID, data, sizeof data, width, enables) ==
                           (disabled < sizeof data ? TLM_BYTE_ENABLE_ERROR_RESPONSE : TLM_OK_RESPONSE));
            }
        }
    });
}

BOOST_AUTO_TEST_CASE(a_transaction_may_span_registers_or_stream_from_the_fifo) {
    Bench b(slow_receiver(), 64);
    b.run([&] {
        std::uint32_t data[8] = {};
        BOOST_TEST(b.send(TLM_READ_COMMAND, QDDC_REG_ID, data, 8, 8) == TLM_OK_RESPONSE);
        BOOST_TEST((data[0] == 0x51444443 && data[1] == 1));
        qddc_rx_start(&b.rx, nullptr, 0);
        b.lead = time_of_output(3);
        BOOST_TEST(b.send(TLM_READ_COMMAND, QDDC_REG_FIFO_DATA, data, sizeof data, 4) == TLM_OK_RESPONSE);
        for (std::size_t k = 0; k < 4; ++k) b.taken[k] = b.sample_at(data + 2 * k);
        b.check_taken();
        BOOST_TEST(b.read(QDDC_REG_IRQ_STATUS) == (QDDC_IRQ_STATUS_WATERMARK | QDDC_IRQ_STATUS_END));
        BOOST_TEST(b.read(QDDC_REG_FIFO_DATA) == 0U);
        b.write(QDDC_REG_IRQ_STATUS, QDDC_IRQ_STATUS_WATERMARK);
        BOOST_TEST(b.read(QDDC_REG_IRQ_STATUS) == (QDDC_IRQ_STATUS_UNDERFLOW | QDDC_IRQ_STATUS_END));
    });
}

BOOST_AUTO_TEST_CASE(debug_access_has_no_side_effect_and_dmi_is_refused) {
    Bench b(slow_receiver(), 160);
    b.run([&] {
        qddc_rx_start(&b.rx, nullptr, 0);
        sc_core::wait(time_of_output(9));
        std::uint32_t all[64] = {};
        tlm_generic_payload payload;
        Bench::fill(payload, TLM_READ_COMMAND, 0, all, sizeof all, 0);
        for (int time = 0; time < 3; ++time) BOOST_TEST(b.processor->transport_dbg(payload) == QDDC_REGISTER_BYTES);
        BOOST_TEST(all[QDDC_REG_FIFO_LEVEL / 4] == 10U);
        BOOST_TEST(all[QDDC_REG_FIFO_DATA / 4] == static_cast<std::uint32_t>(by_definition(b.design, b.codes)[0].i));

        std::uint32_t ones = ~0U;
        Bench::fill(payload, TLM_WRITE_COMMAND, QDDC_REG_IRQ_STATUS, &ones, 4, 4);
        BOOST_TEST(b.processor->transport_dbg(payload) == 0U);
        BOOST_TEST((b.read(QDDC_REG_IRQ_STATUS) & QDDC_IRQ_STATUS_END) != 0U);
        tlm_dmi dmi;
        BOOST_TEST(!b.processor->get_direct_mem_ptr(payload, dmi));
        b.take_fifo();
        b.check_taken();
    });
}

BOOST_AUTO_TEST_CASE(debug_access_reads_any_bytes) {
    Bench b(slow_receiver(), 0);
    b.run([&] {
        const std::string id_and_version("CDDQ\1\0\0\0", 8);
        for (unsigned first = 0; first < 8; ++first) {
            for (unsigned length = 1; first + length <= 8; ++length) {
                std::string bytes(length + 1, '?');
                tlm_generic_payload payload;
                Bench::fill(payload, TLM_READ_COMMAND, first, bytes.data(), length, 0);
                BOOST_TEST(b.processor->transport_dbg(payload) == length);
                BOOST_TEST(bytes == id_and_version.substr(first, length) + '?');
            }
        }
    });
}

BOOST_AUTO_TEST_CASE(a_non_blocking_request_is_answered) {
    Bench b(slow_receiver(), 0);
    b.run([&] {
        for (const double expected_ns : {50, 100}) {
            std::uint32_t id = 0;
            tlm_generic_payload payload;
            Bench::fill(payload, TLM_READ_COMMAND, QDDC_REG_ID, &id, 4, 4);
            tlm_phase phase = BEGIN_REQ;
            sc_time delay = ns(50);
            BOOST_TEST(b.processor->nb_transport_fw(payload, phase, delay) == TLM_ACCEPTED);
            sc_core::wait(b.responded);
            BOOST_TEST((payload.is_response_ok() && id == 0x51444443 && sc_time_stamp() == ns(expected_ns)));
            BOOST_TEST(b.processor->nb_transport_fw(payload, phase = END_RESP, delay = SC_ZERO_TIME) == TLM_COMPLETED);
        }
    });
}

BOOST_AUTO_TEST_CASE(a_sample_appears_at_its_own_time_for_a_caller_that_runs_ahead) {
    Bench b(slow_receiver(), 100'000, 8192);
    b.run([&] {
        b.lead = ns(333);
        qddc_rx_start(&b.rx, nullptr, 0);
        for (const std::uint32_t m : {0, 1, 2046, 2047, 2048, 6249}) {
            b.lead = ns(333) + time_of_output(m) - sc_time::from_value(1);
            BOOST_TEST(b.read(QDDC_REG_FIFO_LEVEL) == m);
            b.lead += sc_time::from_value(1);
            BOOST_TEST(b.read(QDDC_REG_FIFO_LEVEL) == m + 1);
        }
        BOOST_TEST(sc_time_stamp() == SC_ZERO_TIME);
    });
}

// The signal refuses a second writer, so this also shows that one process drives it.
BOOST_AUTO_TEST_CASE(the_interrupt_is_a_level_that_rises_on_time) {
    Bench b(slow_receiver(), 100'000, 8192);
    b.run([&] {
        qddc_rx_start(&b.rx, nullptr, 5000);
        b.lead = time_of_output(5500);
        b.read(QDDC_REG_STATUS);
        sc_core::wait(b.interrupt.posedge_event());
        BOOST_TEST(sc_time_stamp() == time_of_output(4999));
        sc_core::wait(std::exchange(b.lead, SC_ZERO_TIME) - sc_time_stamp());
        const auto line_after = [&](std::uint32_t offset, std::uint32_t value) {
            b.write(offset, value);
            sc_core::wait(ns(1));
            return b.interrupt.read();
        };
        BOOST_TEST(line_after(QDDC_REG_IRQ_STATUS, ~0U));
        BOOST_TEST(!line_after(QDDC_REG_IRQ_MASK, 0));
        BOOST_TEST(line_after(QDDC_REG_IRQ_MASK, QDDC_IRQ_STATUS_WATERMARK));
        BOOST_TEST(line_after(QDDC_REG_WATERMARK, 6000));
        BOOST_TEST(!line_after(QDDC_REG_IRQ_STATUS, ~0U));
        sc_core::wait(b.interrupt.posedge_event());
        BOOST_TEST(sc_time_stamp() == time_of_output(5999));

        b.reset.write(true);
        sc_core::wait(ns(1));
        BOOST_TEST(!line_after(QDDC_REG_WATERMARK, 9));
        BOOST_TEST((b.read(QDDC_REG_WATERMARK) == 1 && b.read(QDDC_REG_FIFO_LEVEL) == 0));
    });
}

BOOST_AUTO_TEST_CASE(an_overrun_interrupts_when_the_first_output_is_lost) {
    Bench b(slow_receiver(), 16 * 20, /*fifo_depth=*/8);
    b.run([&] {
        qddc_rx_start(&b.rx, nullptr, 0);
        b.write(QDDC_REG_IRQ_MASK, QDDC_IRQ_STATUS_OVERRUN);
        sc_core::wait(b.interrupt.posedge_event());
        BOOST_TEST(sc_time_stamp() == time_of_output(8));
        BOOST_TEST(b.read(QDDC_REG_OVERRUNS) == 1U);
    });
}

BOOST_AUTO_TEST_CASE(nothing_is_scheduled_while_nothing_could_be_seen) {
    Bench idle(slow_receiver(), 100'000);
    Bench polled(slow_receiver(), 100'000);
    polled.run([&] { qddc_rx_start(&polled.rx, nullptr, 0); });
    BOOST_TEST(sc_time_stamp() == SC_ZERO_TIME);
    BOOST_TEST(sc_core::sc_delta_count() < 5U);
}

BOOST_AUTO_TEST_CASE(random_transactions_all_get_a_legal_response) {
    Bench b(receiver("adc.sample_rate=10e6 cic.decimation=4"), 1'000'000);
    b.stray_writes_reach_registers = true;
    std::map<tlm_response_status, int> responses;
    std::uint32_t events = 0;
    b.run([&] {
        Chance chance(5);
        for (int count = 0; count < 100'000; ++count) {
            const auto mostly = [&](std::int64_t usual, std::int64_t low, std::int64_t high) {
                return chance.one_in(8) ? chance.between(low, high) : usual;
            };
            if (count % 500 == 0) {  // Chance alone would seldom get DMA going.
                qddc_rx_ring ring = b.ring(static_cast<std::uint32_t>(chance.between(0, 4096)), chance.one_in(2));
                if (chance.one_in(3)) ring.bus_address = 4 * chance.between(0, QDDC_REGISTER_BYTES / 4);
                b.write(QDDC_REG_CONTROL, QDDC_CONTROL_RESET);
                b.write(QDDC_REG_RING_BURST, static_cast<std::uint32_t>(chance.between(1, 8)));
                qddc_rx_start(&b.rx, &ring, 4);
                b.memory_waits = chance.one_in(2);
                b.byte_time = ns(static_cast<double>(chance.between(0, 100)));
            }
            const auto address = mostly(4 * chance.between(0, QDDC_REGISTER_BYTES / 4), -8, 300);
            const auto length = static_cast<unsigned>(mostly(4, 0, 40));
            std::vector<unsigned char> data(length), enables(mostly(0, 0, 5));
            for (auto& enable : enables) enable = chance.one_in(2) ? 0xFF : 0;
            for (std::size_t k = 0; k < length; ++k) data[k] = mostly(k % 4 == 0 ? chance.between(0, 7) : 0, 0, 255);
            const auto command = chance.among({TLM_READ_COMMAND, TLM_WRITE_COMMAND, TLM_IGNORE_COMMAND});
            ++responses[b.send(command, address, data.data(), length, mostly(length, 0, 12), enables)];

            tlm_generic_payload debug;
            Bench::fill(debug, command, address, data.data(), length, 0);
            BOOST_REQUIRE(b.processor->transport_dbg(debug) <= length);
            events |= b.read(QDDC_REG_IRQ_STATUS);
            b.lead += ns(static_cast<double>(chance.between(0, 1000)));
            if (chance.one_in(20)) sc_core::wait(std::exchange(b.lead, SC_ZERO_TIME));
            if (chance.one_in(20)) b.reset.write(chance.one_in(50));
        }
    });
    BOOST_TEST(responses[TLM_OK_RESPONSE] + responses[TLM_ADDRESS_ERROR_RESPONSE] +
                   responses[TLM_BURST_ERROR_RESPONSE] + responses[TLM_BYTE_ENABLE_ERROR_RESPONSE] ==
               100'000);
    for (const auto& [response, count] : responses) BOOST_TEST(count > 1000);
    BOOST_TEST(events == 0x3FU);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace qddc::test
