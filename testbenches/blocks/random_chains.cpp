// Writes seeded random designs for the tests that are not in C++.

#include <algorithm>
#include <fstream>
#include <iostream>

#include "random_chain.h"

int main(int argc, char** argv) {
    if (argc < 4) {
        std::cerr << "usage: random_chains FOLDER SEED COUNT [interpolation] [streams] [timing] [gentle] [short]\n";
        return 2;
    }
    const auto has = [&](const std::string& word) { return std::count(argv + 4, argv + argc, word) > 0; };
    qddc::test::Chance chance(std::stoull(argv[2]));
    for (int k = 0; k < std::stoi(argv[3]); ++k) {
        qddc::Design design = qddc::test::random_chain(
            chance, {has("short") ? 3 : 8, has("interpolation"), has("streams"), has("gentle")});
        if (has("timing")) design = qddc::test::with_random_timing(design, chance);
        std::ofstream(fmt::format("{}/{:03}.toml", argv[1], k)) << design.toml;
    }
}
