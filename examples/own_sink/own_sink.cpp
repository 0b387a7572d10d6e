// Binds a sink of your own to the chain, and asks what its back-pressure costs.
#include <qddc/chain.h>

#include <iostream>

/// Gathers 32 samples into a packet, and then reads nothing for the 100 cycles in which it sends the packet.
struct Packetiser : sc_core::sc_module {
    sc_core::sc_in<bool> clock{"clock"};
    sc_core::sc_fifo_in<qddc::Token> in{"in"};
    int packets = 0;

    SC_CTOR(Packetiser) {
        SC_METHOD(on_edge);
        sensitive << clock.pos();
        dont_initialize();
    }

private:
    void on_edge() {
        qddc::Token token;
        if (busy_cycles_ > 0) {
            --busy_cycles_;
        } else if (in.nb_read(token) && ++samples_ % 32 == 0) {
            ++packets;
            busy_cycles_ = 100;
        }
    }

    int samples_ = 0;
    int busy_cycles_ = 0;
};

int sc_main(int argc, char** argv) try {
    const char* text = R"(
        adc = {sample_rate = "245.76 MHz", bits = 14}
        mixer = {shift = "-fs/4"}
        cic = {stages = 4, decimation = 16, fifo_depth = 8}
        stimulus = {samples = 65536}
    )";
    // Each argument overrides a key: try cic.fifo_depth=2.
    const qddc::Design design = qddc::parse_design(text, {argv + 1, argv + argc});
    const auto source = qddc::open_stimulus(design);

    qddc::Chain chain("receiver", design, *source, qddc::Mode::cycle);
    Packetiser packetiser("packetiser");
    packetiser.clock(chain.clock());
    packetiser.in(chain.output());

    const qddc::TimingReport timing = qddc::run_to_end(chain);
    const qddc::Latency latency = timing.latency().value_or(qddc::Latency{});
    std::cout << packetiser.packets << " packets, " << timing.dropped_total() << " samples dropped, latency "
              << latency.min_cycles << " to " << latency.max_cycles << " cycles\n";
    return 0;
} catch (const qddc::Error& error) {
    std::cerr << error.what() << '\n';
    return 2;
}
