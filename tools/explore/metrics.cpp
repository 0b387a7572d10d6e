#include "explore/metrics.h"

#include <fmt/core.h>
#include <qddc/chain.h>

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>

#include "analysis/spectrum_figures.h"
#include "blocks/kinds.h"
#include "design/chain.h"
#include "design/release_1.h"
#include "design/warnings.h"
#include "figures/design_figures.h"
#include "figures/run_figures.h"
#include "text/field.h"
#include "text/text_file.h"

namespace qddc {
namespace {

/// Each path, and whether its figure is a count.
using Paths = std::map<std::string, bool>;

void list_paths(const Json& json, const std::string& path, Paths& paths) {
    if (json.is_object()) {
        for (const auto& entry : json.items())
            list_paths(entry.value(), (path.empty() ? "" : path + '.') + entry.key(), paths);
    } else if (!json.is_string()) {
        paths[json.is_array() ? path + '[' : path] =
            (json.is_array() && !json.empty() ? json[0] : json).is_number_integer();
    }
}

/// Stands for any block's name in a known path.
constexpr std::string_view any_block = "NAME";

/// Every path that a design can have, found from a block of each kind. That of a list ends in "[".
Paths all_paths() {
    Paths paths = {{"clipped_samples", true}};
    for (const Kind* kind : kinds()) {
        const std::string name(kind->name);
        const Design design = parse_design(
            fmt::format("chain = ['{0}']\nadc = {{sample_rate = 1, bits = 8, complex = true}}\n{0} = {{{1}}}", name,
                        kind->example));
        TimingReport timing;
        timing.outputs_by_latency = {{1, 1}};
        for (const auto& stage : design.stages) timing.blocks.push_back({stage->name});
        OutputAnalysis analysis{ToneMeasurement{}, Evm{}, {}};
        analysis.tone->band.emplace();
        Json json = run_json(design, timing, std::vector<Overflows>(design.stages.size()));
        json.update(analysis_json(analysis, {}));
        json.update(design_json(design));
        for (Json* blocks : {&json["blocks"], &json["cost"]["blocks"], &json["timing"]["blocks"]})
            *blocks = {{any_block, Json((*blocks)[name])}};
        for (const auto other : first_chain) {
            if (other != name) json.erase(std::string(other));
        }
        json.erase("chain");
        list_paths(json, "", paths);
    }
    return paths;
}

/// Where a block's name stands in a path, and its length.
std::pair<std::size_t, std::size_t> block_in(const std::string& path) {
    for (const std::string_view start : {"blocks.", "cost.blocks.", "timing.blocks."}) {
        if (path.rfind(start, 0) == 0)
            return {start.size(), std::min(path.find('.', start.size()), path.size()) - start.size()};
    }
    return {0, 0};
}

const Paths& known_paths() {
    static const Paths paths = all_paths();
    return paths;
}

Paths::const_iterator find_path(std::string path) {
    if (const auto [start, length] = block_in(path); length > 0) path.replace(start, length, any_block);
    const std::size_t list = path.find('[');
    return known_paths().find(list == std::string::npos ? path : path.substr(0, list + 1));
}

/// "cic.stage_bits[0]" as "/cic/stage_bits/0".
Json::json_pointer pointer_to(const std::string& path) {
    std::string pointer = "/";
    for (const char c : path) {
        if (c != ']' && c != '~') pointer += c == '.' || c == '[' ? '/' : c;
    }
    return Json::json_pointer(pointer);
}

double number_at(const Json& json, const std::string& path) {
    try {
        const Json& value = json.at(pointer_to(path));
        return value.is_number() ? value.get<double>() : value.is_boolean() ? value.get<bool>() : NAN;
    } catch (const Json::exception&) {
        return NAN;  // contains() throws too, at an index of many digits.
    }
}

std::string root_of(const std::string& path) {
    return path.substr(0, path.find_first_of(".["));
}

/// Whether a metric is among the figures that `describe` gave.
bool is_on_paper(const Json& described, const std::string& path) {
    return described.contains(root_of(path));
}

bool needs_simulation(const Study& study, const Json& described) {
    return !std::all_of(study.metrics.begin(), study.metrics.end(),
                        [&](const std::string& path) { return is_on_paper(described, path); });
}

struct Simulation {
    Json figures;
    std::vector<Warning> warnings;
};

Simulation simulate(const Design& design, bool analyses) {
    const auto source = open_stimulus(design);
    OutputRecorder recorder(design);
    Chain chain("receiver", design, *source, Mode::block,
                [&](const Token& token) { recorder.add(token.begin(), token.size()); });
    const TimingReport timing = run_to_end(chain);
    const OutputAnalysis analysis =
        analyses ? analyse_output(for_stream(design, 0), recorder, true, timing.dropped_total() > 0) : OutputAnalysis{};

    Simulation run{run_json(design, timing, chain.overflows()), {}};
    run.figures["clipped_samples"] = source->clipped_samples().value_or(0);
    run.figures.update(analysis_json(analysis, recorder.record()));
    for (const auto& some : {source->warnings(), timing_warnings(design, timing),
                             overflow_warnings(design, chain.overflows()), analysis.warnings})
        run.warnings.insert(run.warnings.end(), some.begin(), some.end());
    return run;
}

}  // namespace

std::string without_place(const std::string& message) {
    const std::size_t end = message.find(": ");
    return end == std::string::npos ? message : message.substr(end + 2);
}

std::string metric_fault(const std::string& path, const Words& blocks) {
    const auto [start, length] = block_in(path);
    if (const std::string name = path.substr(start, length);
        length > 0 && std::count(blocks.begin(), blocks.end(), name) == 0)
        return excerpt(path) + " names no block of this study; " + suggestion(name, blocks, path.substr(0, start));
    if (find_path(path) != known_paths().end()) return "";
    Words known;
    for (const auto& entry : known_paths()) known.push_back(entry.first);
    const std::string advice = suggestion(path, known);
    return excerpt(path) + " is no number in the JSON of describe or run; " +
           (advice.back() == '?' ? advice : "name one by its path, such as spectrum.sinad_db");
}

bool is_count(const std::string& path) {
    const auto found = find_path(path);
    return found != known_paths().end() && found->second;
}

std::vector<Warning> warnings_at(const Study& study, std::size_t index) {
    const Design design = study.design_at(index);
    std::vector<Warning> warnings = design_warnings(design);
    if (!needs_simulation(study, design_json(design))) return warnings;
    for (Warning& warning : simulate(design, true).warnings) warnings.push_back(std::move(warning));
    return warnings;
}

Point on_paper(const Study& study, const Design& design) {
    const Json json = design_json(design);
    Point point;
    for (const std::string& path : study.metrics) point.metrics.push_back(number_at(json, path));
    return point;
}

Point evaluate(const Study& study, std::size_t index) {
    Point point{index, std::vector<double>(study.metrics.size(), NAN), ""};
    try {
        const Design design = study.design_at(index);
        Json json = design_json(design);
        const auto fails_on_paper = [&](const Requirement& requirement) {
            const std::string& path = study.metrics[requirement.metric];
            return is_on_paper(json, path) && !requirement.allows(number_at(json, path));
        };
        const auto& paths = study.metrics;
        if (needs_simulation(study, json) &&
            std::none_of(study.requirements.begin(), study.requirements.end(), fails_on_paper)) {
            const auto needs_analysis = [](const std::string& path) {
                return root_of(path) == "spectrum" || root_of(path) == "evm";
            };
            json.update(simulate(design, std::any_of(paths.begin(), paths.end(), needs_analysis)).figures);
        }
        for (std::size_t k = 0; k < paths.size(); ++k) point.metrics[k] = number_at(json, paths[k]);
    } catch (const Error& error) {
        std::string message = error.what();
        for (std::size_t at = 0; (at = message.find(study.name + ':', at)) != std::string::npos; at += 6) {
            message.replace(at, study.name.size(), "study");
        }
        point.fault = "invalid: " + without_place(message);
        std::replace_if(
            point.fault.begin(), point.fault.end(), [](unsigned char c) { return c < ' '; }, ' ');
    }
    return point;
}

}  // namespace qddc
