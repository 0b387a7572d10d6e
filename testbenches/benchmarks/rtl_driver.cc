// Drives W1's core under Verilator, from a .s16 file to a .cs32 file. Verilator's own build compiles it.
#include <cstdint>
#include <fstream>

#include "Vddc.h"

int main(int /*argc*/, char** argv) {
    std::ifstream in(argv[1], std::ios::binary);
    std::ofstream out(argv[2], std::ios::binary);
    Vddc top;
    const auto cycle = [&](bool reset, bool taken, std::int16_t code) {
        top.rst = reset;
        top.s_axis_tvalid = taken;
        top.s_axis_tdata = code;
        top.m_axis_tready = 1;
        top.clk = 0;
        top.eval();
        if (top.m_axis_tvalid && !reset) out.write(reinterpret_cast<const char*>(&top.m_axis_tdata), 8);
        top.clk = 1;
        top.eval();
    };
    cycle(true, false, 0);
    for (std::int16_t codes[4096]; in.read(reinterpret_cast<char*>(codes), sizeof codes);) {
        for (const auto code : codes) cycle(false, true, code);
    }
    for (int drain = 0; drain < 32; ++drain) cycle(false, false, 0);
}
