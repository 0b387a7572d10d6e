#include <fmt/core.h>

#include <cerrno>
#include <charconv>
#include <cstring>
#include <iterator>
#include <sstream>

#include "serve/iio_device.h"
#include "serve/protocols.h"
#include "serve/served_capture.h"
#include "text/text_file.h"

// A command is a line of words. Its answer starts with a line that has a count of bytes, 0, or a negated errno.

namespace qddc {
namespace {

constexpr std::size_t max_line_bytes = 4096;
constexpr std::size_t max_value_bytes = 4096;
/// A buffer goes out in pieces, so its size costs no memory.
constexpr std::size_t piece_bytes = 1 << 16;

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "a value's low bytes go out as they lie in memory");

template <class Number>
std::optional<Number> whole_number(std::string_view text, int base = 10) {
    Number number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number, base);
    return error == std::errc() && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

class IioClient {
public:
    IioClient(IioDevice& device, Connection& connection) : device_(device), connection_(connection) {}

    void serve() {
        while (true) {
            const auto text = connection_.read_line(max_line_bytes);
            if (!text) give_up(E2BIG);
            std::istringstream line(*text);
            words_.assign(std::istream_iterator<std::string>(line), {});
            if (words_.empty()) continue;
            const std::string command = folded(words_[0]);
            if (command == "exit") return;
            obey(command);
        }
    }

private:
    void obey(const std::string& command) {
        if (command == "version") return connection_.write("0.24.qddc   \n");
        if (command == "print") return send_text(device_.xml());
        if (command == "timeout") return answer(0);
        if (command == "write") return write_attribute();
        // Its data would follow, and could not be told from commands.
        if (command == "writebuf") give_up(EPERM);
        if (words_.size() < 2) return answer(-EINVAL);
        if (!names_the_device()) return answer(-ENODEV);
        if (command == "read") return read_attribute();
        if (command == "open") return answer(-open_buffer());
        if (command == "readbuf") return read_buffer();
        if (command == "close") return answer(std::exchange(capture_, nullptr) ? 0 : -EBADF);
        if (command == "set") return answer(0);  // How many buffers the kernel is to have.
        answer(command == "gettrig" || command == "settrig" ? -ENOENT : -EINVAL);
    }

    void answer(std::int64_t number) { connection_.write(fmt::format("{}\n", number)); }
    [[noreturn]] void give_up(int error) {
        answer(-error);
        throw ConnectionOver();
    }
    void send_text(const std::string& text) { connection_.write(fmt::format("{}\n{}\n", text.size(), text)); }

    bool names_the_device() const { return words_[1] == IioDevice::id || words_[1] == IioDevice::name; }

    /// Of "DEVICE ATTRIBUTE" or "DEVICE INPUT CHANNEL ATTRIBUTE".
    std::optional<int> addressed_stream() const {
        if (words_.size() == 3) return Turn::all_streams;
        return words_.size() == 5 && folded(words_[2]) == "input" ? device_.stream_of(words_[3]) : std::nullopt;
    }

    void read_attribute() {
        const auto stream = addressed_stream();
        const auto text = stream ? device_.read(*stream, words_.back()) : std::nullopt;
        text ? send_text(*text + '\0') : answer(-ENOENT);
    }

    void write_attribute() {
        const auto bytes = whole_number<std::size_t>(words_.back());
        if (!bytes || words_.size() < 3) return answer(-EINVAL);
        if (*bytes > max_value_bytes) give_up(EFBIG);
        const std::string text = connection_.read(*bytes);
        words_.pop_back();
        const auto stream = addressed_stream();
        const int error = !names_the_device() ? ENODEV : stream ? device_.write(*stream, words_.back(), text) : ENOENT;
        answer(error != 0 ? -error : static_cast<std::int64_t>(*bytes));
    }

    /// "OPEN DEVICE SAMPLES MASK", where the mask has eight hexadecimal digits for each 32 channels. Returns an errno.
    int open_buffer() {
        if (capture_) return EBUSY;
        if (words_.size() != 4 || !whole_number<std::uint64_t>(words_[2])) return EINVAL;
        mask_ = words_[3];
        if (mask_.size() != 8 * ceil_ratio<std::size_t>(device_.channels(), 32)) return EINVAL;
        enabled_.clear();
        for (std::size_t channel = 0; channel < 4 * mask_.size(); ++channel) {
            const auto digit = whole_number<unsigned>(mask_.substr(mask_.size() - 1 - channel / 4, 1), 16);
            if (!digit) return EINVAL;
            if ((*digit >> channel % 4 & 1) != 0) enabled_.push_back(channel);
        }
        if (enabled_.empty() || enabled_.back() >= device_.channels()) return EINVAL;
        capture_ = std::make_unique<ServedCapture>(device_.receiver, connection_);
        return 0;
    }

    /// Each piece follows its length, and the first also the mask. A length of 0 ends a buffer that is short.
    void read_buffer() {
        if (!capture_) return answer(-EBADF);
        const std::size_t frame_bytes = enabled_.size() * device_.value_bytes();
        const auto bytes = words_.size() == 3 ? whole_number<std::uint64_t>(words_[2]) : std::nullopt;
        if (!bytes || *bytes < frame_bytes) return answer(-EINVAL);
        std::uint64_t left = *bytes;
        while (left >= frame_bytes && !capture_->ended()) {
            capture_->follow(device_.settings());
            const auto frames = capture_->next(std::min<std::uint64_t>(left, piece_bytes) / frame_bytes);
            if (frames.count == 0) continue;
            const std::size_t size = frames.count * frame_bytes;
            std::string piece = fmt::format("{}\n{}", size, left == *bytes ? mask_ + '\n' : "");
            append(frames, piece);
            connection_.write(piece);
            left -= size;
        }
        if (left > 0) answer(left == *bytes ? -ENODATA : 0);
    }

    void append(const ServedCapture::Frames& frames, std::string& piece) const {
        const std::size_t value_bytes = device_.value_bytes();
        const std::size_t channels = device_.channels();
        std::size_t place = piece.size();
        const std::size_t end = place + frames.count * enabled_.size() * value_bytes;
        // Each value is copied whole, and the next one overwrites its excess.
        piece.resize(end + sizeof *frames.values);
        for (std::size_t n = 0; n < frames.count; ++n) {
            for (const std::size_t channel : enabled_) {
                std::memcpy(&piece[place], frames.values + n * channels + channel, sizeof *frames.values);
                place += value_bytes;
            }
        }
        piece.resize(end);
    }

    IioDevice& device_;
    Connection& connection_;
    std::vector<std::string> words_;
    std::unique_ptr<ServedCapture> capture_;
    std::string mask_;
    std::vector<std::size_t> enabled_;
};

}  // namespace

Protocol iio_protocol(const ServedReceiver& receiver) {
    return [device = std::make_shared<IioDevice>(receiver)](Connection& connection) {
        IioClient(*device, connection).serve();
    };
}

}  // namespace qddc
