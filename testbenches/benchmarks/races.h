#pragma once

#include <string>

// Each race prints lines of "name<TAB>qddc<TAB>baseline<TAB>note", with speeds in samples a second.

namespace qddc::bench {

/// qddc_process_i16 against the plain loop, after checking that they agree.
void race_kernels();

/// Designs that could fall off the fast routes, against W1's plain loop.
void race_cliffs();

/// A tone with noise and jitter, against std::sin and std::normal_distribution.
void race_stimulus();

/// Reading a text file. The baseline is left to the caller.
void race_text(const std::string& path);

/// Reading 16-bit samples from main memory, which nothing can beat.
void race_memory();

/// W1 as a textbook SystemC chain, from a .s16 file to a .cs32 file.
void run_textbook_chain(const std::string& input, const std::string& output);

}  // namespace qddc::bench
