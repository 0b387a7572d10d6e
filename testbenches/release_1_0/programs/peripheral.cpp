// Drives the peripheral through every function of <qddc/driver.h>.
#define SC_INCLUDE_DYNAMIC_PROCESSES
#include <qddc/driver.h>
#include <qddc/peripheral.h>
#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>

#include <cstring>

#include "transcript.h"

namespace {

void show_register_map() {
    SHOW(QDDC_REG_ID, QDDC_ID_AT_RESET, QDDC_REG_VERSION, QDDC_VERSION_AT_RESET, QDDC_REG_CAPABILITIES);
    SHOW(QDDC_CAPABILITIES_MIXER, QDDC_CAPABILITIES_OSCILLATOR, QDDC_CAPABILITIES_CIC, QDDC_CAPABILITIES_FIR);
    SHOW(QDDC_CAPABILITIES_SHIFTS, QDDC_CAPABILITIES_SHIFTS_LSB, QDDC_CAPABILITIES_PHASE_BITS);
    SHOW(QDDC_CAPABILITIES_PHASE_BITS_LSB, QDDC_CAPABILITIES_LANES, QDDC_CAPABILITIES_LANES_LSB, QDDC_REG_FORMAT);
    SHOW(QDDC_FORMAT_BITS, QDDC_FORMAT_BITS_LSB, QDDC_FORMAT_SIGNED, QDDC_FORMAT_COMPLEX, QDDC_FORMAT_WORDS);
    SHOW(QDDC_FORMAT_WORDS_LSB, QDDC_REG_SAMPLE_RATE_LO, QDDC_REG_SAMPLE_RATE_HI, QDDC_REG_MAX_DECIMATION);
    SHOW(QDDC_REG_FIR_DECIMATION, QDDC_REG_FIFO_DEPTH, QDDC_REG_CONTROL, QDDC_CONTROL_ENABLE, QDDC_CONTROL_DMA);
    SHOW(QDDC_CONTROL_STAMP, QDDC_CONTROL_RESET, QDDC_REG_STATUS, QDDC_STATUS_RUNNING, QDDC_STATUS_DMA_HALTED);
    SHOW(QDDC_REG_SHIFT, QDDC_REG_PHASE_STEP_LO, QDDC_REG_PHASE_STEP_HI, QDDC_REG_START_PHASE_LO);
    SHOW(QDDC_REG_START_PHASE_HI, QDDC_REG_DECIMATION, QDDC_REG_SCALE, QDDC_REG_FIFO_DATA, QDDC_REG_FIFO_LEVEL);
    SHOW(QDDC_REG_FIFO_UNBROKEN, QDDC_REG_WATERMARK, QDDC_WATERMARK_AT_RESET, QDDC_REG_TIMESTAMP_LO);
    SHOW(QDDC_REG_TIMESTAMP_HI, QDDC_REG_RING_BASE_LO, QDDC_REG_RING_BASE_HI, QDDC_REG_RING_SIZE);
    SHOW(QDDC_REG_RING_BURST, QDDC_REG_RING_HEAD, QDDC_REG_RING_TAIL, QDDC_REG_IRQ_STATUS, QDDC_IRQ_STATUS_WATERMARK);
    SHOW(QDDC_IRQ_STATUS_END, QDDC_IRQ_STATUS_OVERRUN, QDDC_IRQ_STATUS_UNDERFLOW, QDDC_IRQ_STATUS_DMA_ERROR);
    SHOW(QDDC_IRQ_STATUS_BAD_SETTING, QDDC_REG_IRQ_MASK, QDDC_REG_OVERRUNS, QDDC_REG_ADC_CLIPS, QDDC_REG_OUTPUT_CLIPS);
}

void show_mapped_access() {
    std::uint32_t words[2] = {};
    qddc_rx_mapped_write(words, 4, 77);
    SHOW(words[1], qddc_rx_mapped_read(words, 4));
}

/// The peripheral, a memory for its DMA, and a thread in place of a processor.
struct Board : sc_core::sc_module {
    qddc::Peripheral receiver;
    tlm_utils::simple_initiator_socket<Board> processor{"processor"};
    tlm_utils::simple_target_socket<Board> memory_port{"memory_port"};
    sc_core::sc_signal<bool> interrupt{"interrupt"};
    sc_core::sc_signal<bool> reset{"reset"};
    std::uint32_t memory[1024] = {};
    qddc_rx rx{};

    Board(const sc_core::sc_module_name& name, const qddc::Design& design, qddc::Source& source,
          const qddc::PeripheralOptions& options)
        : sc_module(name), receiver("receiver", design, source, options) {
        processor.bind(receiver.registers);
        receiver.dma.bind(memory_port);
        memory_port.register_b_transport(this, &Board::write_memory);
        receiver.interrupt(interrupt);
        receiver.reset(reset);
        sc_core::sc_spawn([this] { run_firmware(); });
    }

    void write_memory(tlm::tlm_generic_payload& payload, sc_core::sc_time& /*delay*/) {
        std::memcpy(memory + payload.get_address() / 4, payload.get_data_ptr(), payload.get_data_length());
        payload.set_response_status(tlm::TLM_OK_RESPONSE);
    }

    std::uint32_t access(tlm::tlm_command command, std::uint32_t offset, std::uint32_t value) {
        tlm::tlm_generic_payload payload;
        payload.set_command(command);
        payload.set_address(offset);
        payload.set_data_ptr(reinterpret_cast<unsigned char*>(&value));
        payload.set_data_length(4);
        payload.set_streaming_width(4);
        sc_core::sc_time delay;
        processor->b_transport(payload, delay);
        wait(delay);
        return value;
    }

    static std::uint32_t read(void* board, std::uint32_t offset) {
        return static_cast<Board*>(board)->access(tlm::TLM_READ_COMMAND, offset, 0);
    }

    static void write(void* board, std::uint32_t offset, std::uint32_t value) {
        static_cast<Board*>(board)->access(tlm::TLM_WRITE_COMMAND, offset, value);
    }

    qddc::Iq sample_at(const std::uint32_t* words) const {
        return {qddc_rx_value(&rx, words, 0), qddc_rx_value(&rx, words, 1)};
    }

    void show_registers() const {
        constexpr std::uint32_t known_capabilities = 0x7F3F1F0F;
        std::vector<std::uint32_t> registers;
        for (std::uint32_t offset = 0; offset <= QDDC_REG_OUTPUT_CLIPS; offset += 4) {
            const std::uint32_t mask = offset == QDDC_REG_CAPABILITIES ? known_capabilities : UINT32_MAX;
            registers.push_back(qddc_rx_register(&rx, offset) & mask);
        }
        SHOW(registers, qddc_rx_register_pair(&rx, QDDC_REG_SAMPLE_RATE_LO));
    }

    void read_fifo_late() {
        SHOW(qddc_rx_start(&rx, nullptr, 0));
        wait(10, sc_core::SC_US);
        std::uint32_t words[16];
        std::uint64_t timestamp = 1;
        const std::size_t samples = qddc_rx_read_fifo(&rx, words, 4, &timestamp);
        SHOW(samples, timestamp, sample_at(words + 3 * rx.sample_words), qddc_rx_running(&rx));
        qddc_rx_stop(&rx);
    }

    void retune() {
        qddc_rx_settings settings;
        qddc_rx_get_settings(&rx, &settings);
        SHOW(settings.shift, settings.phase_step, settings.start_phase, settings.decimation, settings.scale);
        settings = {settings.shift, settings.phase_step + 999, 2, 4, 1};
        SHOW(qddc_rx_set_settings(&rx, &settings));
        settings.decimation = 1000;
        SHOW(qddc_rx_set_settings(&rx, &settings));
    }

    void capture_by_dma() {
        const qddc_rx_ring ring = {memory, 0, sizeof memory, true};
        SHOW(ring.memory == memory, ring.bus_address, ring.bytes, ring.stamped, qddc_rx_start(&rx, &ring, 50));
        Digest samples;
        Digest timestamps;
        for (std::uint32_t events = 0; (events & QDDC_IRQ_STATUS_END) == 0; qddc_rx_rearm(&rx)) {
            if (!interrupt.read()) wait(interrupt.posedge_event());
            events = qddc_rx_acknowledge(&rx);
            const std::uint32_t* place = nullptr;
            while (const std::size_t count = qddc_rx_peek_ring(&rx, &place)) {
                for (std::size_t k = 0; k < count; ++k, place += rx.place_words) {
                    timestamps.add({place[0], place[1]});
                    samples.add(sample_at(place + 2));
                }
                qddc_rx_release_ring(&rx, count);
            }
        }
        SHOW(samples, timestamps, rx.ring == memory, rx.ring_size, rx.place_words, rx.tail);
    }

    void run_firmware() {
        SHOW(qddc_rx_open(&rx, read, write, this));
        SHOW(rx.read == read, rx.write == write, rx.context == this, rx.format, rx.sample_words);
        show_registers();
        read_fifo_late();
        retune();
        capture_by_dma();
        show_registers();
    }
};

}  // namespace

int sc_main(int /*argc*/, char** /*argv*/) {
    show_register_map();
    show_mapped_access();
    qddc::PeripheralOptions options;
    SHOW(options.fifo_depth, options.access_time_s);
    options = {32, 20e-9};
    const qddc::Design design = qddc::load_design("every_table.toml", {"stimulus.samples=40000"});
    const auto source = qddc::open_stimulus(design);
    Board board("board", design, *source, options);
    sc_core::sc_start();

    const qddc::Design& active = board.receiver.active_design();
    SHOW(active.mixer->oscillator->phase_step, active.mixer->start_phase, active.mixer->shift_hz);
    SHOW(active.cic->decimation, active.cic->output_steps.front().shift, active.output.rate_hz);
    SHOW(board.receiver.overruns(), board.receiver.dropped_in_chain(), sc_core::sc_time_stamp().to_seconds());
    return 0;
}
