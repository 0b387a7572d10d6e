// Drives W1's reference RTL under Verilator, from a .s16 file to a .cs32 file. Verilator's own build compiles it.
#include <cstdint>
#include <fstream>

#include "Vddc_top.h"

int main(int /*argc*/, char** argv) {
    std::ifstream in(argv[1], std::ios::binary);
    std::ofstream out(argv[2], std::ios::binary);
    Vddc_top top;
    const auto cycle = [&](bool reset, bool taken, std::int16_t code) {
        top.reset = reset;
        top.taken = taken;
        top.codes = code & 0x3FFF;
        top.ready = 1;
        top.clk = 0;
        top.eval();
        if (top.valid && !reset) {
            const std::int32_t pair[] = {static_cast<std::int32_t>(top.out << 1) >> 1, static_cast<std::int32_t>(top.out >> 30) >> 1};
            out.write(reinterpret_cast<const char*>(pair), sizeof pair);
        }
        top.clk = 1;
        top.eval();
    };
    cycle(true, false, 0);
    for (std::int16_t codes[4096]; in.read(reinterpret_cast<char*>(codes), sizeof codes);) {
        for (const auto code : codes) cycle(false, true, code);
    }
    for (int drain = 0; drain < 32; ++drain) cycle(false, false, 0);
}
