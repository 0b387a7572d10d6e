#include "support/reference_data.h"

#include <cstdio>
#include <cstdlib>

namespace qddc::test {

std::filesystem::path reference_data() {
    const char* folder = std::getenv("QDDC_REFERENCE_DATA");
    if (folder != nullptr && *folder != '\0') return folder;
    std::puts("skipped: QDDC_REFERENCE_DATA is not set");
    std::fflush(stdout);
    std::_Exit(77);
}

}  // namespace qddc::test
