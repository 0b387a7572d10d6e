// rtl_case DESIGN [CODES READY_PERCENT]
//
// Writes the design's RTL to ddc_top.v. Given a file of codes, it also runs the cycle model on them under random
// back-pressure, and writes what happened in each cycle to trace.txt, for replay_bench.v.
#include <fmt/format.h>
#include <qddc/chain.h>

#include <fstream>
#include <iostream>
#include <random>

#include "rtl_top.h"

namespace qddc::test {
namespace {

/// A sample's bits on a bus, I lowest.
std::string bus(Iq sample, int bits, bool complex) {
    const auto word = [&](Sample v) { return fmt::format("{:064b}", static_cast<std::uint64_t>(v)).substr(64 - bits); };
    return (complex ? word(sample.q) : "") + word(sample.i);
}

/// A sink whose readiness comes in random spells. It writes a line a cycle: taken, codes, ready, read, output.
class RecordingSink : public sc_core::sc_module {
public:
    RecordingSink(const sc_core::sc_module_name& name, Chain& chain, const Design& design, Source& codes,
                  unsigned ready_percent)
        : sc_module(name), design_(design), codes_(codes), ready_percent_(ready_percent) {
        clock_(chain.clock());
        in_(chain.output());
        SC_METHOD(on_edge);
        sensitive << clock_.pos();
        dont_initialize();
    }

    using SC_CURRENT_USER_MODULE = RecordingSink;

private:
    void on_edge() {
        std::int64_t code[2] = {};
        const bool taken =
            samples_ * design_.clock.cycles / design_.clock.samples == cycle_++ && codes_.read(code, 1) == 1;
        samples_ += taken;
        if (spell_-- == 0) {
            ready_ = random_() % 100 < ready_percent_;
            spell_ = random_() % 16 == 0 ? random_() % 100 : 0;
        }
        Token token;
        const bool read = ready_ && in_.nb_read(token);
        trace_ << fmt::format("{:d} {} {:d} {:d} {}\n", taken,
                              bus({code[0], code[1]}, design_.adc.bits, design_.adc.output.complex), ready_, read,
                              bus(read ? token[0] : Iq{}, design_.output.bits, design_.output.complex));
    }

    sc_core::sc_in<bool> clock_{"clock"};
    sc_core::sc_fifo_in<Token> in_{"in"};
    const Design& design_;
    Source& codes_;
    unsigned ready_percent_;
    std::ofstream trace_{"trace.txt"};
    std::mt19937 random_{1};
    std::uint64_t cycle_ = 0;
    std::uint64_t samples_ = 0;
    std::uint64_t spell_ = 0;
    bool ready_ = false;
};

void record(const Design& design, const std::string& codes_path, unsigned ready_percent) {
    const auto source = open_input(design, codes_path);
    const auto codes = open_input(design, codes_path);
    Chain chain("chain", design, *source, Mode::cycle);
    RecordingSink sink("sink", chain, design, *codes, ready_percent);
    const TimingReport timing = run_to_end(chain);
    std::uint64_t stall_cycles = 0;
    for (const auto& block : timing.blocks) stall_cycles += block.stall_cycles;
    fmt::print("outputs {} dropped {} stalls {}\n", timing.samples_out(), timing.dropped_total(), stall_cycles);
}

}  // namespace
}  // namespace qddc::test

int sc_main(int argc, char** argv) {
    try {
        if (argc != 2 && argc != 4) throw qddc::Error("usage: rtl_case DESIGN [CODES READY_PERCENT]");
        const qddc::Design design = qddc::load_design(argv[1]);
        std::ofstream("ddc_top.v") << qddc::test::rtl_top(design);
        if (argc == 4) qddc::test::record(design, argv[2], static_cast<unsigned>(std::stoul(argv[3])));
        return 0;
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 2;
    }
}
