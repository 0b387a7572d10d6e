#pragma once

#include <atomic>
#include <chrono>
#include <optional>
#include <string>
#include <string_view>

namespace qddc {

/// The client has gone, or has broken the protocol so that nothing more can be understood.
struct ConnectionOver : std::exception {};

/// A client's socket. Reading and writing wait for as long as the client does, and throw ConnectionOver.
class Connection {
public:
    using Clock = std::chrono::steady_clock;

    explicit Connection(int socket) : socket_(socket) {}
    Connection(const Connection&) = delete;
    ~Connection();

    /// Without its line ending. Nothing if, with that, it has more than `most_bytes`.
    std::optional<std::string> read_line(std::size_t most_bytes);
    std::string read(std::size_t bytes);
    void write(std::string_view bytes);

    /// Whether `bytes` can be read at once, after waiting up to `patience` for them.
    bool has(std::size_t bytes, Clock::duration patience = {});

    /// Reads nothing meanwhile, and throws if the connection breaks.
    void sleep_until(Clock::time_point time) const;

    /// Says that nothing more comes, and gives the client some time to read the rest.
    void finish();

    // These two are for other threads.
    void cut() const;
    Clock::time_point last_activity() const { return last_activity_; }

private:
    bool await(short events, Clock::time_point until) const;
    /// False if the client sends no more.
    bool receive();

    int socket_;
    std::string received_;
    bool has_ended_ = false;
    std::atomic<Clock::time_point> last_activity_{Clock::now()};
};

}  // namespace qddc
