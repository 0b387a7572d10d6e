// The input's first byte chooses a receiver. The rest is what a client of libiio's protocol sends.

#include "serving.h"

void qddc::test::fuzz(std::string_view input) {
    const Protocol protocol = iio_protocol(take_receiver(input));
    reply_to(input, protocol);
    const std::string reply = reply_to("READ qddc frequency\n", protocol);
    const double frequency_hz = std::stod(reply.substr(reply.find('\n')));
    insist(std::abs(frequency_hz) <= 0.5e6, "the next client finds it tuned within its band");
}
