#include "serve/connection.h"

#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

namespace qddc {

Connection::~Connection() {
    close(socket_);
}

bool Connection::receive() {
    char bytes[4096];
    const ssize_t count = recv(socket_, bytes, sizeof bytes, 0);
    if (count < 0 && errno != EINTR) throw ConnectionOver();
    if (count > 0) received_.append(bytes, static_cast<std::size_t>(count));
    last_activity_ = Clock::now();
    has_ended_ = count == 0;
    return !has_ended_;
}

std::optional<std::string> Connection::read_line(std::size_t most_bytes) {
    while (received_.find('\n') >= most_bytes) {
        if (received_.size() >= most_bytes) return std::nullopt;
        if (!receive()) throw ConnectionOver();
    }
    std::string line = read(received_.find('\n') + 1);
    line.erase(line.find_last_not_of("\r\n") + 1);
    return line;
}

std::string Connection::read(std::size_t bytes) {
    while (received_.size() < bytes) {
        if (!receive()) throw ConnectionOver();
    }
    std::string taken = received_.substr(0, bytes);
    received_.erase(0, bytes);
    return taken;
}

void Connection::write(std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t count = send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
        if (count < 0 && errno != EINTR) throw ConnectionOver();
        bytes.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
        last_activity_ = Clock::now();
    }
}

/// A broken connection counts as any event.
bool Connection::await(short events, Clock::time_point until) const {
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(until - Clock::now()).count();
    pollfd watched{socket_, events, 0};
    return poll(&watched, 1, static_cast<int>(std::clamp<std::int64_t>(left, 0, 60'000))) > 0;
}

bool Connection::has(std::size_t bytes, Clock::duration patience) {
    const auto until = Clock::now() + patience;
    while (received_.size() < bytes && !has_ended_ && await(POLLIN, until)) receive();
    return received_.size() >= bytes;
}

void Connection::sleep_until(Clock::time_point time) const {
    do {
        if (await(0, time)) throw ConnectionOver();
    } while (Clock::now() < time);
}

// Closing a socket that has unread bytes would throw away what the client has not read yet.
void Connection::finish() {
    shutdown(socket_, SHUT_WR);
    const auto until = Clock::now() + std::chrono::seconds(60);
    while (!has_ended_ && Clock::now() < until && await(POLLIN, until) && receive()) received_.clear();
}

void Connection::cut() const {
    shutdown(socket_, SHUT_RDWR);
}

}  // namespace qddc
