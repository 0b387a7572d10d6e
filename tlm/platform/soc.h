#pragma once

#include <qddc/peripheral.h>

#include "platform/bus.h"
#include "platform/console.h"
#include "platform/processor.h"
#include "platform/ram.h"
#include "platform/recorder.h"

namespace qddc {

struct Firmware {
    std::string elf_path;  ///< Empty for the capture firmware on the host.
    std::uint64_t max_instructions = 0;
};

/// The demo platform. board.h has its map.
///
///     processor ───────┐         ┌── RAM
///         ▲            ├── bus ──┼── console
///         │ interrupt  │         ├── recorder
///     receiver ── DMA ─┘         └── the receiver's registers
struct Soc : sc_core::sc_module {
    SocBus bus{"bus"};
    Ram ram{"ram", BOARD_RAM_BYTES};
    Console console{"console"};
    Recorder recorder;
    Peripheral receiver;
    std::unique_ptr<Processor> processor;
    sc_core::sc_signal<bool> interrupt{"interrupt"};

    Soc(const sc_core::sc_module_name& name, const Design& design, Source& source, const Firmware& firmware,
        const PeripheralOptions& options, SampleHandler record)
        : sc_module(name),
          recorder("recorder", design.output, ram, std::move(record)),
          receiver("receiver", design, source, options),
          processor(firmware.elf_path.empty()
                        ? make_host_processor("processor", console)
                        : make_rv32_processor("processor", console, firmware.elf_path, firmware.max_instructions)) {
        processor->socket.bind(bus.initiators);
        receiver.dma.bind(bus.initiators);

        constexpr std::uint64_t page = 0x1000;
        bus.map(BOARD_RAM, BOARD_RAM_BYTES, ram.socket);
        bus.map(BOARD_CONSOLE, page, console.socket);
        bus.map(BOARD_RECORDER, page, recorder.socket);
        bus.map(BOARD_RECEIVER, page, receiver.registers);

        receiver.interrupt(interrupt);
        processor->interrupt(interrupt);
    }
};

}  // namespace qddc
