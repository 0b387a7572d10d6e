#pragma once

#include "serve/listener.h"
#include "serve/served_receiver.h"

// The receiver must outlive a protocol.

namespace qddc {

inline constexpr std::uint16_t iio_port = 30431;
inline constexpr std::uint16_t rtl_tcp_port = 1234;

/// The text protocol of libiio 0.x. All clients share the device's attributes.
Protocol iio_protocol(const ServedReceiver& receiver);

/// The protocol of rtl_tcp. Each client has settings of its own.
Protocol rtl_tcp_protocol(const ServedReceiver& receiver);

}  // namespace qddc
