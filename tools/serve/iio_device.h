#pragma once

#include <mutex>
#include <optional>
#include <set>
#include <string>

#include "serve/served_receiver.h"

namespace qddc {

/// The receiver as an IIO device: its channels and its attributes. Threads may share it.
class IioDevice {
public:
    static constexpr const char* id = "iio:device0";
    static constexpr const char* name = "qddc";

    explicit IioDevice(const ServedReceiver& served) : receiver(served) {}

    const ServedReceiver& receiver;

    /// One for each value of a frame.
    std::size_t channels() const { return receiver.design.output.values(); }
    std::size_t value_bytes() const;

    /// The context that has it, as libiio reads one.
    std::string xml() const;

    /// The stream of a channel such as "voltage1", if there is such a channel.
    std::optional<int> stream_of(const std::string& channel) const;

    /// Nothing if there is no such attribute. The device's own are those of Turn::all_streams.
    std::optional<std::string> read(int stream, const std::string& attribute) const;
    /// Returns 0, or an errno.
    int write(int stream, const std::string& attribute, const std::string& text);

    ClientSettings settings() const;

private:
    std::vector<std::string> attributes() const;

    mutable std::mutex mutex_;
    ClientSettings settings_;
    std::set<std::string> refused_;  ///< The user hears of each once.
};

}  // namespace qddc
