#pragma once

#include <filesystem>

namespace qddc::test {

/// The folder of outside vectors and recordings. Without one, the process ends with CTest's status for "skipped".
std::filesystem::path reference_data();

}  // namespace qddc::test
