#include <iostream>
#include <systemc>
#include <vector>

#include "races.h"

int sc_main(int argc, char** argv) try {
    using namespace qddc::bench;
    const std::vector<std::string> words(argv + 1, argv + argc);
    if (words.size() == 3 && words[0] == "textbook") {
        run_textbook_chain(words[1], words[2]);
    } else if (words.size() == 5 && words[0] == "chain") {
        race_chain(words[1], words[2], words[3], std::stoul(words[4]));
    } else if (words == std::vector<std::string>{"kernels"}) {
        race_kernels();
    } else if (words == std::vector<std::string>{"cliffs"}) {
        race_cliffs();
    } else if (words.size() == 2 && words[0] == "sources") {
        race_stimulus();
        race_text(words[1]);
    } else {
        std::cerr << "Run scripts/benchmark, which drives this program.\n";
        return 2;
    }
    return 0;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
