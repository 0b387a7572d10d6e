#pragma once

#define SC_INCLUDE_DYNAMIC_PROCESSES
#include <qddc/driver.h>
#include <qddc/peripheral.h>
#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>

#include <boost/test/unit_test.hpp>
#include <cstring>
#include <map>

#include "support/definition.h"
#include "support/designs.h"

namespace qddc::test {

using sc_core::sc_time;
using sc_core::sc_time_stamp;
using sc_core::SC_ZERO_TIME;

inline sc_time ns(double count) {
    return {count, sc_core::SC_NS};
}

/// 10 MS/s, so that a cycle is 100 ns. Output m is triggered in cycle 16m + 15, and comes 12 cycles later.
inline Design slow_receiver(const std::string& overrides = "") {
    return receiver("adc.sample_rate=10e6 " + overrides);
}
inline sc_time time_of_output(std::uint64_t m) {
    return ns(100.0 * static_cast<double>(16 * m + 27));
}

/// Gives codes as a source of a user's own would, and notes how far it has been asked.
struct OwnSource : Source {
    OwnSource(const Design& design, const std::vector<std::int64_t>& its_codes, bool knows_length)
        : codes(its_codes), values(design.adc.output.values()), tells_length(knows_length) {}

    std::size_t read(std::int64_t* out, std::size_t samples) override {
        asked = std::max(asked, given + samples);
        samples = std::min(samples, codes.size() / values - given);
        std::copy_n(codes.data() + given * values, samples * values, out);
        given += samples;
        return samples;
    }
    std::optional<std::uint64_t> length() const override {
        return tells_length ? std::optional(codes.size() / values) : std::nullopt;
    }

    const std::vector<std::int64_t>& codes;
    std::size_t values;
    bool tells_length;
    std::size_t given = 0;
    std::size_t asked = 0;
};

/// Firmwares that have been loaded, and have not returned.
inline int unfinished = 0;

struct Setup {
    Setup(std::uint32_t fifo_depth = 64) : options{fifo_depth, /*access_time_s=*/0} {}

    PeripheralOptions options;
    bool tells_length = true;
    bool has_reset = true;
    Source* source = nullptr;  ///< Like `adc`, in place of random codes.
    const SharedAdc* adc = nullptr;
};

/// A peripheral with a processor's socket on one side, and a memory on the other.
template <unsigned bus_bits>
struct BenchOnBus : sc_core::sc_module {
    using Bench = BenchOnBus;
    using Device = PeripheralOnBus<bus_bits>;
    static constexpr std::uint64_t memory_base = 0x1'0000'1000;

    Design design;
    std::vector<std::int64_t> codes;
    OwnSource source;
    Device peripheral;
    tlm_utils::simple_initiator_socket<Bench, bus_bits> processor{"processor"};
    tlm_utils::simple_target_socket<Bench, bus_bits> memory_socket{"memory"};
    sc_core::sc_signal<bool> interrupt{"interrupt"};
    sc_core::sc_signal<bool> reset{"reset"};
    sc_time lead;  ///< The processor's, over simulated time.
    sc_core::sc_event responded;
    qddc_rx rx{};

    std::vector<std::uint32_t> memory = std::vector<std::uint32_t>(4096);
    std::size_t dmi_bytes = 0;  ///< From its start.
    sc_time byte_time;
    bool memory_waits = false;
    bool memory_answers = true;
    bool stray_writes_reach_registers = false;
    int transports = 0;

    BenchOnBus(const Design& its_design, std::size_t samples, const Setup& setup = {},
               const sc_core::sc_module_name& name = sc_core::sc_gen_unique_name("bench"))
        : sc_module(name),
          design(its_design),
          codes([&] {
              Chance chance(samples);
              return random_codes(design, samples, chance);
          }()),
          source(design, codes, setup.tells_length),
          peripheral(setup.adc != nullptr ? Device("peripheral", design, *setup.adc, setup.options)
                                          : Device("peripheral", design,
                                                   setup.source != nullptr ? *setup.source : source, setup.options)) {
        processor.bind(peripheral.registers);
        peripheral.dma.bind(memory_socket);
        peripheral.interrupt(interrupt);
        if (setup.has_reset) peripheral.reset(reset);
        processor.register_nb_transport_bw(this, &Bench::note_response);
        memory_socket.register_b_transport(this, &Bench::write_memory);
        memory_socket.register_get_direct_mem_ptr(this, &Bench::grant);
    }

    tlm::tlm_sync_enum note_response(tlm::tlm_generic_payload& /*payload*/, tlm::tlm_phase& phase, sc_time& delay) {
        if (phase == tlm::BEGIN_RESP) responded.notify(delay);
        return tlm::TLM_ACCEPTED;
    }

    void write_memory(tlm::tlm_generic_payload& payload, sc_time& delay) {
        ++transports;
        const std::uint64_t offset = payload.get_address() - memory_base;
        if (offset > 4 * memory.size() || payload.get_data_length() > 4 * memory.size() - offset) {
            if (stray_writes_reach_registers) return processor->b_transport(payload, delay);
            return payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
        }
        if (!memory_answers) return;
        delay += byte_time * payload.get_data_length();
        if (memory_waits) wait(std::exchange(delay, SC_ZERO_TIME));
        std::memcpy(&memory[offset / 4], payload.get_data_ptr(), payload.get_data_length());
        payload.set_dmi_allowed(dmi_bytes > 0);
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
    }

    bool grant(tlm::tlm_generic_payload& /*payload*/, tlm::tlm_dmi& dmi) {
        dmi.set_dmi_ptr(reinterpret_cast<unsigned char*>(memory.data()));
        dmi.set_start_address(memory_base);
        dmi.set_end_address(memory_base + dmi_bytes - 1);
        dmi.set_write_latency(byte_time);
        dmi.allow_read_write();
        return dmi_bytes > 0;
    }

    static void fill(tlm::tlm_generic_payload& payload, tlm::tlm_command command, std::uint64_t address, void* data,
                     unsigned length, unsigned width) {
        payload.set_command(command);
        payload.set_address(address);
        payload.set_data_ptr(static_cast<unsigned char*>(data));
        payload.set_data_length(length);
        payload.set_streaming_width(width);
        payload.set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
    }

    tlm::tlm_response_status send(tlm::tlm_command command, std::uint64_t address, void* data, unsigned length = 4,
                                  unsigned width = 4, std::vector<unsigned char> enables = {}) {
        tlm::tlm_generic_payload payload;
        fill(payload, command, address, data, length, width);
        payload.set_byte_enable_ptr(enables.empty() ? nullptr : enables.data());
        payload.set_byte_enable_length(static_cast<unsigned>(enables.size()));
        processor->b_transport(payload, lead);
        return payload.get_response_status();
    }

    std::uint32_t read(std::uint32_t offset) {
        std::uint32_t value = 0;
        BOOST_REQUIRE(send(tlm::TLM_READ_COMMAND, offset, &value) == tlm::TLM_OK_RESPONSE);
        return value;
    }
    void write(std::uint32_t offset, std::uint32_t value) {
        BOOST_REQUIRE(send(tlm::TLM_WRITE_COMMAND, offset, &value) == tlm::TLM_OK_RESPONSE);
    }

    qddc_rx_ring ring(std::uint32_t bytes, bool stamped = false) {
        return {memory.data(), memory_base, bytes, stamped};
    }
    Iq sample_at(const std::uint32_t* words) const {
        return {qddc_rx_value(&rx, words, 0), qddc_rx_value(&rx, words, 1)};
    }

    std::map<std::uint64_t, Iq> taken;  ///< By timestamp, and within that by stream.

    void take(std::uint64_t stamp, const std::uint32_t* words) {
        const auto streams = static_cast<unsigned>(design.output.streams);
        for (unsigned k = 0; k < streams; ++k)
            taken.emplace(stamp * streams + k,
                          Iq{qddc_rx_value(&rx, words, 2 * k), qddc_rx_value(&rx, words, 2 * k + 1)});
    }

    void take_fifo() {
        std::vector<std::uint32_t> words(16 * rx.sample_words);
        std::uint64_t stamp = 0;
        while (const std::size_t count = qddc_rx_read_fifo(&rx, words.data(), 16, &stamp)) {
            for (std::size_t k = 0; k < count; ++k) take(stamp + k, &words[k * rx.sample_words]);
        }
    }

    void take_ring() {
        const std::uint32_t* place = nullptr;
        const bool stamped = rx.place_words > rx.sample_words;
        while (const std::size_t count = qddc_rx_peek_ring(&rx, &place)) {
            for (std::size_t k = 0; k < count; ++k, place += rx.place_words) {
                take(stamped ? place[0] : taken.size() / design.output.streams, place + (stamped ? 2 : 0));
            }
            qddc_rx_release_ring(&rx, count);
        }
    }

    /// Takes samples at each interrupt, until the end.
    void serve_interrupts(void (Bench::*take_all)()) {
        for (std::uint32_t events = 0; (events & QDDC_IRQ_STATUS_END) == 0; qddc_rx_rearm(&rx)) {
            wait(ns(1));
            if (!interrupt.read()) wait(interrupt.posedge_event());
            events = qddc_rx_acknowledge(&rx);
            (this->*take_all)();
        }
    }

    /// Each sample taken must be that of `expected` at its timestamp, and all but `lost` must have been taken.
    void check_taken(const std::vector<Iq>& expected, std::size_t lost = 0) const {
        BOOST_TEST(taken.size() + lost == expected.size());
        for (const auto& [stamp, sample] : taken) BOOST_REQUIRE_EQUAL(sample, expected.at(stamp));
    }
    void check_taken(std::size_t lost = 0) const { check_taken(by_definition(design, codes), lost); }

    /// Gives `firmware` a thread, and an open driver.
    template <class Firmware>
    void load(Firmware firmware) {
        ++unfinished;
        sc_core::sc_spawn_options options;
        options.set_stack_size(1 << 20);
        const auto thread = [this, firmware] {
            BOOST_REQUIRE(qddc_rx_open(
                &rx, [](void* self, std::uint32_t at) { return static_cast<Bench*>(self)->read(at); },
                [](void* self, std::uint32_t at, std::uint32_t value) { static_cast<Bench*>(self)->write(at, value); },
                this));
            firmware();
            --unfinished;
        };
        sc_core::sc_spawn(thread, nullptr, &options);
    }

    static void run_all() {
        sc_core::sc_start();
        BOOST_TEST(unfinished == 0);
    }

    template <class Firmware>
    void run(Firmware firmware) {
        load(firmware);
        run_all();
    }
};

using Bench = BenchOnBus<32>;
using Benches = std::vector<std::unique_ptr<Bench>>;

}  // namespace qddc::test
