#include "design/value_text.h"

#include <fmt/format.h>

#include "design/names.h"

namespace qddc {

std::string pruning_text(const std::vector<int>& pruning) {
    return fmt::format("[{}]", fmt::join(pruning, ", "));
}

std::string steps_text(const std::vector<OutputStep>& steps) {
    std::vector<std::string> entries;
    entries.reserve(steps.size());
    for (const auto& step : steps) {
        entries.push_back(fmt::format(R"({{{}shift = {}, rounding = "{}", bits = {}, overflow = "{}"{}}})",
                                      step.multiply == 1 ? "" : fmt::format("multiply = {}, ", step.multiply),
                                      step.shift, name_of(step.rounding), step.bits, name_of(step.overflow),
                                      step.is_signed ? "" : ", signed = false"));
    }
    return fmt::format("[{}]", fmt::join(entries, ", "));
}

}  // namespace qddc
