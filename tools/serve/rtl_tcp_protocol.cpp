#include <fmt/core.h>

#include <cmath>
#include <mutex>
#include <set>

#include "serve/protocols.h"
#include "serve/served_capture.h"

// The server sends a greeting and then samples without end. A command is a byte and a big-endian 32-bit number.

namespace qddc {
namespace {

using namespace std::chrono_literals;
using namespace std::string_view_literals;

/// It passes for an R820T tuner, which has 29 gains.
constexpr std::string_view greeting = "RTL0\0\0\0\5\0\0\0\35"sv;
constexpr std::size_t command_bytes = 5;
constexpr std::size_t piece_frames = 32768;
/// Commands that come within so long of each other at the start apply from the first sample.
constexpr auto opening_pause = 100ms;
constexpr int most_commands_in_a_row = 64;

enum Command : unsigned char { set_frequency = 1, set_sample_rate, set_gain_mode, set_gain, set_gain_by_index = 13 };

/// Tells the user of each kind of command that is ignored, the first time.
class IgnoredCommands {
public:
    void note(unsigned char command, const std::string& message) {
        const std::lock_guard lock(mutex_);
        if (told_.insert(command).second) tell_user("ignored " + message);
    }

private:
    std::mutex mutex_;
    std::set<unsigned char> told_;
};

class RtlTcpClient {
public:
    RtlTcpClient(const ServedReceiver& receiver, IgnoredCommands& ignored, Connection& connection)
        : receiver_(receiver), ignored_(ignored), connection_(connection) {}

    void serve() {
        connection_.write(greeting);
        obey_commands(opening_pause);
        for (ServedCapture capture(receiver_, connection_); !capture.ended(); obey_commands(0ms)) {
            capture.follow(settings_);
            connection_.write(top_bytes(capture.next(piece_frames)));
        }
        connection_.finish();
    }

private:
    void obey_commands(std::chrono::milliseconds patience) {
        for (int count = 0; count < most_commands_in_a_row && connection_.has(command_bytes, patience); ++count) {
            const std::string bytes = connection_.read(command_bytes);
            std::uint32_t value = 0;
            for (const char byte : bytes.substr(1)) value = value << 8 | static_cast<unsigned char>(byte);
            obey(static_cast<unsigned char>(bytes[0]), value);
        }
    }

    void obey(unsigned char command, std::uint32_t value) {
        const auto unless = [&](const std::string& objection, const std::string& what) {
            if (!objection.empty()) ignored_.note(command, what + ": " + objection);
        };
        const double rate_hz = receiver_.design.output.rate_hz;
        const double gain_db = static_cast<std::int32_t>(value) / 10.0;
        switch (command) {
            case set_frequency:
                if (!receiver_.tuner() && std::abs(value - receiver_.frequency_hz(settings_, 0)) < 1) return;
                return unless(receiver_.tune(settings_, 0, value), fmt::format("tuning to {} Hz", value));
            case set_sample_rate:
                return unless(std::abs(value - rate_hz) < 1 ? "" : fmt::format("the design gives {:.12g} Hz", rate_hz),
                              fmt::format("a sample rate of {} Hz", value));
            case set_gain_mode: return unless(value == 0 ? "there is none" : "", "automatic gain");
            case set_gain:
                return unless(receiver_.set_gain(settings_, gain_db), fmt::format("a gain of {} dB", gain_db));
            case set_gain_by_index: return unless("give it in dB", "a gain from the tuner's list");
            default:
                // Most others turn a feature of the dongle on or off.
                if (value != 0)
                    ignored_.note(
                        0, fmt::format("command {}, and any other that is for the dongle's own hardware", command));
        }
    }

    /// Of the first stream, as offset binary.
    std::string top_bytes(const ServedCapture::Frames& frames) const {
        const SampleFormat& format = receiver_.design.output;
        const auto top = [&](std::int64_t value) {
            const std::uint64_t byte = static_cast<std::uint64_t>(value) << (64 - format.bits) >> 56;
            return static_cast<char>(format.is_signed ? byte ^ 0x80 : byte);
        };
        std::string bytes(2 * frames.count, '\x80');
        for (std::size_t n = 0; n < frames.count; ++n) {
            const std::int64_t* frame = frames.values + n * format.values();
            bytes[2 * n] = top(frame[0]);
            if (format.complex) bytes[2 * n + 1] = top(frame[1]);
        }
        return bytes;
    }

    const ServedReceiver& receiver_;
    IgnoredCommands& ignored_;
    Connection& connection_;
    ClientSettings settings_;
};

}  // namespace

Protocol rtl_tcp_protocol(const ServedReceiver& receiver) {
    return [&receiver, ignored = std::make_shared<IgnoredCommands>()](Connection& connection) {
        RtlTcpClient(receiver, *ignored, connection).serve();
    };
}

}  // namespace qddc
