#pragma once

#include <algorithm>
#include <nlohmann/json.hpp>

#include "command/command.h"
#include "verify/neighbours.h"
#include "verify/rtl_run.h"

namespace qddc {

/// The options that name a run.
struct RtlRunArguments {
    SampleFile input;
    SampleFile actual;
    std::int64_t allow_missing = 8;

    /// `others`, and then these options.
    std::vector<Argument> after(std::vector<Argument> others) {
        others.insert(
            others.end(),
            {{"--input", "FILE", "the ADC codes that went into the RTL, from its reset on", &input.path, true},
             {"--input-format", "EXT", "their format, such as hex, if not the extension", &input.format},
             {"--actual", "FILE", "the samples that came out of it", &actual.path, true},
             {"--actual-format", "EXT", "their format, if not the extension", &actual.format},
             {"--allow-missing", "N", "how many last outputs the RTL may still hold; default 8", &allow_missing}});
        return others;
    }

    std::size_t checked_allow_missing() const {
        if (allow_missing < 0) throw Error("--allow-missing: a count cannot be negative; use 0 or more");
        return static_cast<std::size_t>(std::min<std::int64_t>(allow_missing, INT64_MAX / 2));
    }
};

inline Json changes_json(const std::vector<Change>& changes) {
    Json list = Json::array();
    for (const auto& [key, value] : changes) list.push_back({{"key", key}, {"value", value}});
    return list;
}

/// A line for each, ready to paste into a shell.
inline std::string changes_text(const std::vector<Change>& changes) {
    std::string text;
    for (const auto& change : changes) text += "  --set " + change.quoted() + '\n';
    return text;
}

}  // namespace qddc
