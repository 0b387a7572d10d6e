#include <cstdlib>
#include <systemc>

#include "subcommands.h"

int sc_main(int argc, char** argv) {
    // Standard output belongs to the report or the samples.
    sc_core::sc_report_handler::set_actions(sc_core::SC_INFO, sc_core::SC_DO_NOTHING);
    std::vector<std::unique_ptr<qddc::Command>> commands;
    for (auto& [place, command] : qddc::subcommands()) commands.push_back(std::move(command));
    const qddc::Usage usage{"qddc",
                            "Bit-exact, cycle-exact model of a receiver front end: an ADC, mixers and filters",
                            {},
                            {"qddc describe receiver.toml",
                             "qddc run receiver.toml --input capture.s16 --output baseband.cs32", "qddc run --help"}};
    return qddc::run_program(argc, argv, usage, commands);
}

// SystemC's own main() would print a banner.
int main(int argc, char** argv) {
    setenv("SC_COPYRIGHT_MESSAGE", "DISABLE", 1);
    return sc_core::sc_elab_and_sim(argc, argv);
}
