// The receiver on a bus and a memory of your own. A thread stands in for the processor, and calls the C driver.
#define SC_INCLUDE_DYNAMIC_PROCESSES
#include <qddc/driver.h>
#include <qddc/peripheral.h>
#include <tlm_utils/multi_passthrough_target_socket.h>
#include <tlm_utils/simple_initiator_socket.h>

#include <cstring>
#include <iostream>

constexpr std::uint64_t receiver_base = 0x40000000;

/// A bus with 16 KiB of memory at address 0, and one device.
struct Bus : sc_core::sc_module {
    tlm_utils::multi_passthrough_target_socket<Bus> initiators{"initiators"};
    tlm_utils::simple_initiator_socket<Bus> device{"device"};
    std::uint32_t memory[4096] = {};

    explicit Bus(const sc_core::sc_module_name& name) : sc_module(name) {
        initiators.register_b_transport(this, &Bus::b_transport);
    }

    void b_transport(int /*initiator*/, tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
        const std::uint64_t address = payload.get_address();
        const unsigned bytes = payload.get_data_length();
        delay += sc_core::sc_time(bytes, sc_core::SC_NS);
        if (address >= receiver_base) {
            payload.set_address(address - receiver_base);
            return device->b_transport(payload, delay);
        }
        if (address + bytes > sizeof memory) return payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
        unsigned char* place = reinterpret_cast<unsigned char*>(memory) + address;
        if (payload.is_write()) std::memcpy(place, payload.get_data_ptr(), bytes);
        if (payload.is_read()) std::memcpy(payload.get_data_ptr(), place, bytes);
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
    }
};

struct Platform : sc_core::sc_module {
    Bus bus{"bus"};
    qddc::Peripheral receiver;
    tlm_utils::simple_initiator_socket<Platform> processor{"processor"};
    sc_core::sc_signal<bool> interrupt{"interrupt"};
    sc_core::sc_signal<bool> reset{"reset"};

    Platform(const sc_core::sc_module_name& name, const qddc::Design& design, qddc::Source& source)
        : sc_module(name), receiver("receiver", design, source) {
        processor.bind(bus.initiators);
        receiver.dma.bind(bus.initiators);
        bus.device.bind(receiver.registers);
        receiver.interrupt(interrupt);
        receiver.reset(reset);
        sc_core::sc_spawn([this] { run_firmware(); });
    }

    static std::uint32_t access(void* self, tlm::tlm_command command, std::uint32_t offset, std::uint32_t value) {
        tlm::tlm_generic_payload payload;
        payload.set_command(command);
        payload.set_address(receiver_base + offset);
        payload.set_data_ptr(reinterpret_cast<unsigned char*>(&value));
        payload.set_data_length(4);
        payload.set_streaming_width(4);
        sc_core::sc_time delay;
        static_cast<Platform*>(self)->processor->b_transport(payload, delay);
        sc_core::wait(delay);
        return value;
    }
    static std::uint32_t read(void* self, std::uint32_t offset) {
        return access(self, tlm::TLM_READ_COMMAND, offset, 0);
    }
    static void write(void* self, std::uint32_t offset, std::uint32_t value) {
        access(self, tlm::TLM_WRITE_COMMAND, offset, value);
    }

    /// Prints every sample.
    void run_firmware() {
        qddc_rx rx;
        const qddc_rx_ring ring = {bus.memory, /*bus_address=*/0, sizeof bus.memory, /*stamped=*/false};
        if (!qddc_rx_open(&rx, read, write, this) || !qddc_rx_start(&rx, &ring, /*watermark=*/512)) {
            SC_REPORT_ERROR("own_platform", "the receiver does not start");
        }
        for (std::uint32_t events = 0; (events & QDDC_IRQ_STATUS_END) == 0; qddc_rx_rearm(&rx)) {
            if (!interrupt.read()) wait(interrupt.posedge_event());
            events = qddc_rx_acknowledge(&rx);
            const std::uint32_t* sample = nullptr;
            while (const std::size_t count = qddc_rx_peek_ring(&rx, &sample)) {
                for (std::size_t k = 0; k < count; ++k, sample += rx.place_words) {
                    std::cout << qddc_rx_value(&rx, sample, 0) << ' ' << qddc_rx_value(&rx, sample, 1) << '\n';
                }
                qddc_rx_release_ring(&rx, count);
            }
        }
    }
};

int sc_main(int /*argc*/, char** /*argv*/) {
    const qddc::Design design = qddc::parse_design(R"(
        adc = {sample_rate = "245.76 MHz", bits = 14}
        mixer = {shift = "-fs/4"}
        cic = {stages = 4, decimation = 16}
        stimulus = {samples = 100000, tones = [{frequency = "61.9 MHz", level_dbfs = -1.0}]})");
    const auto source = qddc::open_stimulus(design);
    Platform platform("platform", design, *source);
    sc_core::sc_start();
    return platform.receiver.overruns() == 0 ? 0 : 1;
}
