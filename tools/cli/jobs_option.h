#pragma once

#include <qddc/error.h>
#include <sched.h>

#include <algorithm>
#include <cstdint>
#include <string>

namespace qddc {

constexpr int max_jobs = 1000;

/// One for each core that this process may use.
inline int default_jobs() {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? std::min(CPU_COUNT(&cores), max_jobs) : 1;
}

inline void check_jobs(std::int64_t jobs) {
    if (jobs < 1 || jobs > max_jobs)
        throw Error("--jobs: " + std::to_string(jobs) + " is not allowed; use 1 to " + std::to_string(max_jobs));
}

}  // namespace qddc
