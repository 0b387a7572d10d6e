#include "serve/iio_device.h"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <cmath>

#include "serve/listener.h"

namespace qddc {
namespace {

/// libiio validates the context against the declarations that come with it.
constexpr const char* declarations =
    R"(<?xml version="1.0" encoding="utf-8"?><!DOCTYPE context [)"
    "<!ELEMENT context (device)*><!ATTLIST context name CDATA #REQUIRED description CDATA #IMPLIED>"
    "<!ELEMENT device (channel | attribute)*><!ATTLIST device id CDATA #REQUIRED name CDATA #IMPLIED>"
    "<!ELEMENT channel (scan-element?, attribute*)><!ATTLIST channel id CDATA #REQUIRED type CDATA #REQUIRED>"
    "<!ELEMENT scan-element EMPTY><!ATTLIST scan-element index CDATA #REQUIRED format CDATA #REQUIRED>"
    "<!ELEMENT attribute EMPTY><!ATTLIST attribute name CDATA #REQUIRED filename CDATA #IMPLIED>]>";

/// A whole number where that is exact, since many clients read no other.
std::string hertz_text(double hz) {
    std::string text = fmt::format("{:.6f}", hz + 0.0);
    text.erase(text.find_last_not_of('0') + 1);
    if (text.back() == '.') text.pop_back();
    return text;
}

/// A number, which may have the unit that a gain is read with.
std::optional<double> number_in(const std::string& text) {
    char* end = nullptr;
    const double number = std::strtod(text.c_str(), &end);
    std::string rest = end;
    rest.erase(std::remove_if(rest.begin(), rest.end(), [](char c) { return c == ' ' || c == '\n'; }), rest.end());
    return end != text.c_str() && (rest.empty() || rest == "dB") ? std::optional(number) : std::nullopt;
}

}  // namespace

std::size_t IioDevice::value_bytes() const {
    const int bits = receiver.design.output.bits;
    return bits <= 16 ? 2 : bits <= 32 ? 4 : 8;
}

std::vector<std::string> IioDevice::attributes() const {
    std::vector<std::string> names = {"sampling_frequency", "frequency"};
    if (receiver.has_gain()) names.emplace_back("hardwaregain");
    return names;
}

std::string IioDevice::xml() const {
    const SampleFormat& format = receiver.design.output;
    std::string text = fmt::format(R"({}<context name="network" description="qddc serve"><device id="{}" name="{}">)",
                                   declarations, id, name);
    for (std::size_t k = 0; k < channels(); ++k) {
        // A capital says that the value is extended to all of its storage.
        text += fmt::format(
            R"(<channel id="voltage{0}" type="input"><scan-element index="{0}" format="le:{1}{2}/{3}&gt;&gt;0"/>)", k,
            format.is_signed ? 'S' : 'U', format.bits, 8 * value_bytes());
        for (const auto& attribute : attributes())
            text += fmt::format(R"(<attribute name="{0}" filename="in_voltage{1}_{0}"/>)", attribute, k);
        text += "</channel>";
    }
    for (const auto& attribute : attributes()) text += fmt::format(R"(<attribute name="{}"/>)", attribute);
    return text + "</device></context>";
}

std::optional<int> IioDevice::stream_of(const std::string& channel) const {
    for (int k = 0; k < receiver.design.output.values(); ++k) {
        if (channel == fmt::format("voltage{}", k)) return k / receiver.design.output.channels();
    }
    return std::nullopt;
}

std::optional<std::string> IioDevice::read(int stream, const std::string& attribute) const {
    if (attribute == "sampling_frequency") return hertz_text(receiver.design.output.rate_hz);
    if (attribute == "frequency") return hertz_text(std::round(receiver.frequency_hz(settings(), std::max(stream, 0))));
    if (attribute == "hardwaregain" && receiver.has_gain())
        return fmt::format("{:.6f} dB", receiver.gain_db(settings()));
    return std::nullopt;
}

int IioDevice::write(int stream, const std::string& attribute, const std::string& text) {
    const auto present = read(stream, attribute);
    if (!present) return ENOENT;
    const auto number = number_in(text);
    if (!number) return EINVAL;
    // Clients often write back what they have read.
    const bool is_fixed = attribute == "sampling_frequency" || (attribute == "frequency" && !receiver.tuner());
    if (is_fixed && std::abs(*number - *number_in(*present)) < 1) return 0;

    const std::lock_guard lock(mutex_);
    const std::string objection = attribute == "frequency"      ? receiver.tune(settings_, stream, *number)
                                  : attribute == "hardwaregain" ? receiver.set_gain(settings_, *number)
                                                                : "the design fixes it at " + *present;
    if (objection.empty()) return 0;
    if (refused_.insert(attribute).second)
        tell_user(fmt::format("refused {} = {:.12g}: {}", attribute, *number, objection));
    return EINVAL;
}

ClientSettings IioDevice::settings() const {
    const std::lock_guard lock(mutex_);
    return settings_;
}

}  // namespace qddc
