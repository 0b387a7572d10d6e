// The input's first byte chooses a receiver. The rest is what a client of rtl_tcp sends.

#include "serving.h"

void qddc::test::fuzz(std::string_view input) {
    const Protocol protocol = rtl_tcp_protocol(take_receiver(input));
    insist(reply_to(input, protocol).size() == 12 + 2 * 600, "the greeting and every sample come");
}
