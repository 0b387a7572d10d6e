#pragma once

#include <qddc/error.h>

#include <string>
#include <string_view>
#include <vector>

namespace qddc::test {

/// Each fuzzer defines this. It may throw Error, which is how bad input is refused; anything else is a fault.
void fuzz(std::string_view input);

/// Ends the fuzzer with a fault unless `holds`.
void insist(bool holds, const char* claim);

/// Takes what comes before the first `end` off `input`, and that `end` too.
std::string take_until(char end, std::string_view& input);

/// Takes the lines that start with "--set " out of `text`, and returns what follows that on each.
std::vector<std::string> take_overrides(std::string& text);

/// Writes a file in a temporary folder, and returns its path.
std::string scratch_file(const std::string& name, std::string_view bytes);

/// Takes a line that is an extension off `input`, and writes the rest as a file of that format. In a SigMF recording,
/// a zero byte parts the metadata from the data.
std::string scratch_sample_file(std::string_view input);

}  // namespace qddc::test
