#include "serve/listener.h"

#include <fmt/core.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <qddc/error.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <list>
#include <memory>
#include <thread>
#include <utility>

#include "text/text_file.h"

namespace qddc {
namespace {

constexpr std::size_t max_clients = 32;

volatile std::sig_atomic_t is_asked_to_stop = 0;

/// Returns the signal mask under which SIGINT and SIGTERM arrive. Until then they are blocked, in new threads too.
sigset_t catch_stop_signals() {
    sigset_t stops;
    sigset_t before;
    sigemptyset(&stops);
    for (const int number : {SIGINT, SIGTERM}) sigaddset(&stops, number);
    pthread_sigmask(SIG_BLOCK, &stops, &before);
    for (const int number : {SIGINT, SIGTERM}) std::signal(number, [](int) { is_asked_to_stop = 1; });
    std::signal(SIGPIPE, SIG_IGN);
    return before;
}

class Client {
public:
    Client(int socket, const Protocol& protocol) : connection(socket), thread_([this, &protocol] { run(protocol); }) {}
    Client(const Client&) = delete;
    ~Client() {
        connection.cut();
        thread_.join();
    }

    Connection connection;
    std::atomic<bool> is_done{false};

private:
    void run(const Protocol& protocol) {
        try {
            protocol(connection);
        } catch (const ConnectionOver&) {
            // That is how most connections end.
        } catch (const std::exception& error) {
            tell_user(error.what());
        }
        connection.cut();
        is_done = true;
    }

    std::thread thread_;
};

bool is_number(const std::string& text) {
    return !text.empty() && text.find_first_not_of("0123456789") == std::string::npos;
}

std::pair<std::string, std::string> host_and_port(const std::string& address, std::uint16_t default_port) {
    const std::size_t colon = address.rfind(':');
    const bool has_both = colon != std::string::npos && address.back() != ']';
    std::string host = has_both ? address.substr(0, colon) : is_number(address) ? "" : address;
    const std::string port = has_both             ? address.substr(colon + 1)
                             : is_number(address) ? address
                                                  : std::to_string(default_port);
    const bool has_brackets = host.size() > 2 && host.front() == '[' && host.back() == ']';
    if (!is_number(port) || port.size() > 5 || std::stoi(port) > 65535 ||
        (!has_brackets && host.find(':') != std::string::npos)) {
        throw Error(
            fmt::format("--listen: {} is no address; write one like 127.0.0.1:1234 or [::1]:1234, with a port "
                        "up to 65535",
                        excerpt(address)));
    }
    return {has_brackets ? host.substr(1, host.size() - 2) : host.empty() ? "127.0.0.1" : host, port};
}

}  // namespace

void tell_user(const std::string& line) {
    std::fputs((line + '\n').c_str(), stderr);
}

Listener::Listener(const std::string& address, std::uint16_t default_port) {
    const auto [host, port] = host_and_port(address, default_port);
    addrinfo wanted{};
    wanted.ai_socktype = SOCK_STREAM;
    wanted.ai_flags = AI_NUMERICSERV | AI_NUMERICHOST;
    addrinfo* found = nullptr;
    if (getaddrinfo(host == "localhost" ? "127.0.0.1" : host.c_str(), port.c_str(), &wanted, &found) != 0)
        throw Error(
            fmt::format("--listen: {} is no IP address; give one of this machine's, such as 127.0.0.1", excerpt(host)));
    const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(found, freeaddrinfo);

    socket_ = socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    const int on = 1;
    if (socket_ >= 0 && setsockopt(socket_, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
        bind(socket_, found->ai_addr, found->ai_addrlen) == 0 && listen(socket_, SOMAXCONN) == 0)
        return;
    const std::string cause = std::strerror(errno);
    if (socket_ >= 0) close(socket_);
    throw Error(fmt::format("--listen: cannot listen on port {} of {} ({}); choose another, or port 0 for any free one",
                            port, host, cause));
}

Listener::~Listener() {
    close(socket_);
}

std::string Listener::bound_address() const {
    sockaddr_storage address{};
    socklen_t length = sizeof address;
    char host[NI_MAXHOST] = "";
    char port[NI_MAXSERV] = "";
    getsockname(socket_, reinterpret_cast<sockaddr*>(&address), &length);
    getnameinfo(reinterpret_cast<sockaddr*>(&address), length, host, sizeof host, port, sizeof port,
                NI_NUMERICHOST | NI_NUMERICSERV);
    return address.ss_family == AF_INET6 ? fmt::format("[{}]:{}", host, port) : fmt::format("{}:{}", host, port);
}

std::uint64_t Listener::serve(const Protocol& protocol, const std::function<void()>& on_start) const {
    const sigset_t while_waiting = catch_stop_signals();
    tell_user("listening on " + bound_address());
    on_start();
    std::list<Client> clients;
    std::uint64_t served = 0;
    bool has_cut_off = false;
    while (is_asked_to_stop == 0) {
        pollfd watched{socket_, POLLIN, 0};
        const timespec second{1, 0};
        const bool is_called = ppoll(&watched, 1, &second, &while_waiting) > 0;
        clients.remove_if([](const Client& client) { return client.is_done.load(); });
        const int socket = is_called ? accept4(socket_, nullptr, nullptr, SOCK_CLOEXEC) : -1;
        if (socket < 0) continue;
        if (clients.size() == max_clients) {
            if (!std::exchange(has_cut_off, true))
                tell_user(fmt::format("more than {} clients at once: each new one cuts off the idlest", max_clients));
            clients.erase(std::min_element(clients.begin(), clients.end(), [](const Client& a, const Client& b) {
                return a.connection.last_activity() < b.connection.last_activity();
            }));
        }
        const int on = 1;
        setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
        clients.emplace_back(socket, protocol);
        ++served;
    }
    return served;
}

}  // namespace qddc
