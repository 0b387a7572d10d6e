// The baseline for the SystemC models: a thread for each block, a sample in each token, and blocking reads and writes.
#define SC_INCLUDE_DYNAMIC_PROCESSES
#include <qddc/sample.h>

#include <fstream>
#include <systemc>
#include <utility>

#include "races.h"

namespace qddc::bench {

void run_textbook_chain(const std::string& input, const std::string& output) {
    std::ifstream in(input, std::ios::binary);
    std::ofstream out(output, std::ios::binary);
    sc_core::sc_fifo<Sample> sampled(4);
    sc_core::sc_fifo<Iq> mixed(4);
    sc_core::sc_fifo<Iq> filtered(4);

    sc_core::sc_spawn([&] {
        const sc_core::sc_time period(4069, sc_core::SC_PS);
        for (std::int16_t codes[4096]; in.read(reinterpret_cast<char*>(codes), sizeof codes);) {
            for (const auto code : codes) {
                sampled.write(code);
                sc_core::wait(period);
            }
        }
    });
    sc_core::sc_spawn([&] {
        while (true) {
            mixed.write({sampled.read(), 0});
            mixed.write({0, -sampled.read()});
            mixed.write({-sampled.read(), 0});
            mixed.write({0, sampled.read()});
        }
    });
    sc_core::sc_spawn([&] {
        std::uint32_t integrators[2][4] = {};
        std::uint32_t delayed[2][4] = {};
        for (unsigned n = 1;; ++n) {
            const Iq sample = mixed.read();
            std::uint32_t v[2] = {static_cast<std::uint32_t>(sample.i), static_cast<std::uint32_t>(sample.q)};
            for (int c = 0; c < 2; ++c) {
                for (auto& integrator : integrators[c]) v[c] = integrator += v[c];
                for (int j = 0; j < 4 && n % 16 == 0; ++j) v[c] -= std::exchange(delayed[c][j], +v[c]);
            }
            if (n % 16 == 0) filtered.write({static_cast<std::int32_t>(v[0]), static_cast<std::int32_t>(v[1])});
        }
    });
    sc_core::sc_spawn([&] {
        while (true) {
            const Iq sample = filtered.read();
            const std::int32_t pair[] = {static_cast<std::int32_t>(sample.i), static_cast<std::int32_t>(sample.q)};
            out.write(reinterpret_cast<const char*>(pair), sizeof pair);
        }
    });
    sc_core::sc_start();
}

}  // namespace qddc::bench
