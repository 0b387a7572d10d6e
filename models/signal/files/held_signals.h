#pragma once

#include <cerrno>
#include <csignal>
#include <initializer_list>

namespace qddc {

/// Holds signals back for as long as it lives: by default, those that interrupt a command.
class HeldSignals {
public:
    HeldSignals() : HeldSignals({SIGINT, SIGTERM, SIGHUP}) {}
    explicit HeldSignals(std::initializer_list<int> signals) {
        sigemptyset(&held_);
        for (const int signal : signals) sigaddset(&held_, signal);
        pthread_sigmask(SIG_BLOCK, &held_, &before_);
    }
    ~HeldSignals() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

    void discard_pending() const {
        const int cause = errno;
        const timespec now{};
        sigtimedwait(&held_, nullptr, &now);
        errno = cause;
    }

private:
    sigset_t held_{};
    sigset_t before_{};
};

}  // namespace qddc
