#include "progress_bar.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

namespace qddc {

using namespace std::chrono_literals;

Progress::Progress() : on_terminal_(::isatty(STDERR_FILENO) != 0), next_update_(start_ + 500ms) {}

Progress::~Progress() {
    if (shown_) std::fputs("\r\033[K", stderr);
}

void Progress::show(std::uint64_t done, std::optional<std::uint64_t> total, const std::string& words) {
    std::string line = words;
    if (total) {
        constexpr int width = 24;
        const double part = std::min(static_cast<double>(done) / static_cast<double>(*total), 1.0);
        line =
            fmt::format("[{:<{}}] {:3.0f}% {}, {:.0f} s left", std::string(static_cast<std::size_t>(part * width), '#'),
                        width, 100 * part, words, seconds() / part - seconds());
    }
    std::fprintf(stderr, "\r%s\033[K", line.c_str());
    shown_ = true;
    next_update_ = Clock::now() + 100ms;
}

std::size_t ProgressBar::advance(std::size_t samples) {
    samples_ += samples;
    if (samples > 0 && progress_.is_due()) {
        const double millions = static_cast<double>(samples_) / 1e6;
        progress_.show(samples_, source_.length(),
                       fmt::format("{:.1f} M samples, {:.1f} MS/s", millions, millions / progress_.seconds()));
    }
    return samples;
}

}  // namespace qddc
