#pragma once

#include <sys/socket.h>
#include <unistd.h>

#include "fuzzing.h"
#include "serve/protocols.h"

namespace qddc::test {

/// Takes a byte off `input`, which chooses a receiver whose input has 600 samples.
inline const ServedReceiver& take_receiver(std::string_view& input) {
    const auto served = [](const std::string& blocks) {
        const Design design =
            parse_design("adc = {sample_rate = 1e6, bits = 12}\nstimulus = {samples = 600}\n" + blocks);
        return ServedReceiver(
            design, [design] { return open_stimulus(design); }, std::nullopt);
    };
    static const ServedReceiver receivers[] = {
        served(""), served("mixer = {shift = [-1e5, 2e5], table_bits = 4}\nscale = {output_steps = [{bits = 40}]}"),
        served("chain = ['cordic']\ncordic = {shift = 1e5, phase_bits = 48}")};
    const auto choice = static_cast<unsigned char>(input.empty() ? 0 : input.front());
    input.remove_prefix(input.empty() ? 0 : 1);
    return receivers[choice % std::size(receivers)];
}

/// What the protocol sends to a client that writes `request` and then only reads. It is cut off if the socket fills.
inline std::string reply_to(std::string_view request, const Protocol& protocol) {
    int ends[2];
    insist(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) == 0, "a pair of sockets can be made");
    insist(write(ends[0], request.data(), request.size()) >= 0, "the request can be written");
    shutdown(ends[0], SHUT_WR);
    try {
        Connection connection(ends[1]);
        protocol(connection);
    } catch (const ConnectionOver&) {
        // The request has run out.
    }
    std::string reply;
    char bytes[4096];
    for (ssize_t count = 0; (count = read(ends[0], bytes, sizeof bytes)) > 0;) reply.append(bytes, count);
    close(ends[0]);
    return reply;
}

}  // namespace qddc::test
