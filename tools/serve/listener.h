#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "serve/connection.h"

namespace qddc {

/// Serves one client, in a thread of its own.
using Protocol = std::function<void(Connection&)>;

/// Prints a line to standard error, from any thread.
void tell_user(const std::string& line);

/// A listening TCP socket.
class Listener {
public:
    /// "HOST:PORT", "HOST", "PORT" or "". The host is loopback unless it is given. Throws Error.
    Listener(const std::string& address, std::uint16_t default_port);
    Listener(const Listener&) = delete;
    ~Listener();

    /// Says where it listens, calls `on_start`, and serves until SIGINT or SIGTERM. Returns how many clients came.
    /// When there are too many at once, the one that has been idle longest is cut off.
    std::uint64_t serve(const Protocol& protocol, const std::function<void()>& on_start) const;

private:
    std::string bound_address() const;

    int socket_ = -1;
};

}  // namespace qddc
