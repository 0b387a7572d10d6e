#pragma once

#include <string>

// Each race prints lines of "name<TAB>qddc<TAB>baseline<TAB>note", with speeds in samples a second.

namespace qddc::bench {

/// qddc_process_i16 against the plain loop, after checking that they agree. With AVX-512, each race is run again with
/// "/AVX2" after its name.
void race_kernels();

/// The same for a design file, against the function `plain_chain` of a library, which takes so many samples.
void race_chain(const std::string& name, const std::string& design, const std::string& library, std::size_t samples);

/// Designs that could fall off the fast routes, against W1's plain loop.
void race_cliffs();

/// A tone with noise and jitter, against std::sin and std::normal_distribution; and other stimuli, against a bare tone.
void race_stimulus();

/// Reading a text file. The baseline is left to the caller.
void race_text(const std::string& path);

/// W1 as a textbook SystemC chain, from a .s16 file to a .cs32 file.
void run_textbook_chain(const std::string& input, const std::string& output);

}  // namespace qddc::bench
