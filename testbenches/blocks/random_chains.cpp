// Writes seeded random designs for the tests that are not in C++.

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iostream>

#include "random_chain.h"

namespace {

/// Half of the designs have several lanes, but none has so many that its Verilog is slow to simulate. Many FIRs share
/// their multipliers.
qddc::Design for_hardware(const qddc::Design& design, qddc::test::Chance& chance) {
    const int lanes = chance.one_in(2) ? 1 : chance.among({2, 2, 3, 4, 4, 5, 8});
    const double clock_hz = std::ceil(design.clock.frequency_hz * design.clock.lanes / lanes);
    std::vector<std::string> keys = {fmt::format("clock.lanes={}", lanes), fmt::format("clock.frequency={}", clock_hz)};
    for (const qddc::BlockDesign& block : qddc::blocks_of(design)) {
        if (block.kind == "fir" && chance.one_in(2))
            keys.push_back(fmt::format("{}.multipliers={}", block.name, chance.between(1, 9)));
    }
    return qddc::changed_design(design, keys);
}

}  // namespace

int main(int argc, char** argv) {
    if (argc < 4) {
        std::cerr << "usage: random_chains FOLDER SEED COUNT [interpolation] [streams] [timing] [hardware] [gentle] "
                     "[short]\n";
        return 2;
    }
    const auto has = [&](const std::string& word) { return std::count(argv + 4, argv + argc, word) > 0; };
    qddc::test::Chance chance(std::stoull(argv[2]));
    for (int k = 0; k < std::stoi(argv[3]); ++k) {
        qddc::Design design = qddc::test::random_chain(
            chance, {has("short") ? 3 : 8, has("interpolation"), has("streams"), has("gentle")});
        if (has("timing")) design = qddc::test::with_random_timing(design, chance);
        if (has("hardware")) design = for_hardware(design, chance);
        std::ofstream(fmt::format("{}/{:03}.toml", argv[1], k)) << design.toml;
    }
}
