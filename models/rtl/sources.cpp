#include "rtl/sources.h"

#include <fmt/core.h>

#include <stdexcept>
#include <string_view>

#include "verilog_sources.h"

namespace qddc {
namespace {

constexpr std::string_view prefix = "qddc_";

std::string replaced(std::string text, std::string_view from, const std::string& to) {
    for (auto place = text.find(from); place != std::string::npos; place = text.find(from, place + to.size()))
        text.replace(place, from.size(), to);
    return text;
}

/// A module with the comment before it.
struct ModuleSource {
    std::string_view text;
    std::vector<std::string> names;  ///< Its own, and then those of the modules in it.
};

std::vector<ModuleSource> split_modules(std::string_view text) {
    constexpr std::string_view last_line = "endmodule\n";
    std::vector<ModuleSource> modules;
    for (auto end = text.find(last_line); end != std::string_view::npos; end = text.find(last_line)) {
        const auto start = text.find_first_not_of('\n');
        ModuleSource& module = modules.emplace_back();
        module.text = text.substr(start, end + last_line.size() - start);
        for (auto place = text.find(prefix); place < end; place = text.find(prefix, place)) {
            place += prefix.size();
            module.names.emplace_back(text.substr(place, text.find(' ', place) - place));
        }
        text.remove_prefix(end + last_line.size());
    }
    return modules;
}

}  // namespace

std::string library_modules(const std::string& core, std::set<std::string> names) {
    const std::vector<ModuleSource> modules = split_modules(module_sources);
    for (std::size_t before = 0; before != names.size();) {
        before = names.size();
        for (const ModuleSource& module : modules) {
            if (names.count(module.names[0]) > 0) names.insert(module.names.begin(), module.names.end());
        }
    }
    std::string text;
    for (const ModuleSource& module : modules) {
        if (names.erase(module.names[0]) > 0) text += '\n' + replaced(std::string(module.text), prefix, core + '_');
    }
    if (!names.empty()) throw std::logic_error("no Verilog file has the module " + *names.begin());
    return text;
}

std::string bench_verilog(const VerilogCore& core, std::uint64_t cycles) {
    const std::string sizes =
        fmt::format("IN_BITS = {}, OUT_BITS = {}, CYCLES = {}", core.input.bits(), core.output.bits(), cycles);
    return replaced(replaced(bench_source, "IN_BITS = 8, OUT_BITS = 8, CYCLES = 0", sizes), "CORE", core.name);
}

std::string bench_script(const VerilogCore& core) {
    return replaced(bench_script_source, "CORE", core.name);
}

}  // namespace qddc
