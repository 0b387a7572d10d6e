#include "progress_bar.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

namespace qddc {

using namespace std::chrono_literals;

ProgressBar::ProgressBar(Source& source)
    : source_(source), on_terminal_(::isatty(STDERR_FILENO) != 0), next_update_(start_ + 500ms) {}

ProgressBar::~ProgressBar() {
    if (shown_) std::fputs("\r\033[K", stderr);
}

std::size_t ProgressBar::advance(std::size_t samples) {
    samples_ += samples;
    if (!on_terminal_ || samples == 0 || Clock::now() < next_update_) return samples;
    next_update_ = Clock::now() + 100ms;
    const double seconds = std::chrono::duration<double>(Clock::now() - start_).count();
    const auto done = static_cast<double>(samples_);
    std::string line = fmt::format("{:.1f} M samples, {:.1f} MS/s", done / 1e6, done / seconds / 1e6);
    if (const auto total = source_.length()) {
        constexpr int width = 24;
        const double part = std::min(done / static_cast<double>(*total), 1.0);
        line =
            fmt::format("[{:<{}}] {:3.0f}% {}, {:.0f} s left", std::string(static_cast<std::size_t>(part * width), '#'),
                        width, 100 * part, line, seconds / part - seconds);
    }
    std::fprintf(stderr, "\r%s\033[K", line.c_str());
    shown_ = true;
    return samples;
}

}  // namespace qddc
