#pragma once

#include <fmt/format.h>

#include <boost/test/unit_test.hpp>

#include "random_chain.h"
#include "support/definition.h"

namespace qddc::test {

/// The values that a design gives for these codes, with spaces between them.
inline std::string outputs(const std::string& keys, const std::vector<std::int64_t>& codes) {
    const Design made = design(keys);
    return fmt::format("{}", fmt::join(interleaved(made.output, by_definition(made, codes)), " "));
}

/// Insists that a design is refused, with a message that has these words.
inline void check_refusal(const std::string& keys, const std::string& words) {
    std::string message = "no error";
    try {
        design(keys);
    } catch (const Error& error) {
        message = error.what();
    }
    BOOST_TEST(message.find(words) != std::string::npos, keys << ": " << message);
}

}  // namespace qddc::test
