#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "verify/compare/comparison.h"

namespace qddc {
namespace {

/// A file's name may be any bytes, but XML must be valid UTF-8.
std::string valid_utf8(const std::string& text) {
    using nlohmann::json;
    return json::parse(json(text).dump(-1, ' ', false, json::error_handler_t::replace));
}

std::string escaped(const std::string& text) {
    const std::string valid = valid_utf8(text);
    std::string result;
    for (std::size_t k = 0; k < valid.size(); ++k) {
        const char c = valid[k];
        if (valid.compare(k, 3, "\xEF\xBF\xBE") == 0 || valid.compare(k, 3, "\xEF\xBF\xBF") == 0) {
            result += '?';  // U+FFFE and U+FFFF are not XML.
            k += 2;
        } else if (c == '<' || c == '>' || c == '&' || c == '"') {
            result += fmt::format("&#{};", int{c});
        } else {
            result += static_cast<unsigned char>(c) < ' ' && c != '\n' ? '?' : c;
        }
    }
    return result;
}

}  // namespace

std::string junit_report(const std::string& suite, const std::string& name, const std::string& failure,
                         const std::string& details) {
    const std::string body =
        failure.empty() ? fmt::format("<system-out>{}</system-out>", escaped(details))
                        : fmt::format(R"(<failure message="{}">{}</failure>)", escaped(failure), escaped(details));
    return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<testsuites tests="1" failures="{0}">
  <testsuite name="{1}" tests="1" failures="{0}" errors="0">
    <testcase classname="{1}" name="{2}">
      {3}
    </testcase>
  </testsuite>
</testsuites>
)",
                       failure.empty() ? 0 : 1, escaped(suite), escaped(name), body);
}

}  // namespace qddc
