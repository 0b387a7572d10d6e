#include "explore/metrics.h"

#include <qddc/chain.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "analysis/spectrum_figures.h"
#include "design/chain_plan.h"
#include "design/field.h"
#include "design/text_file.h"
#include "figures/design_figures.h"
#include "figures/run_figures.h"

namespace qddc {
namespace {

void list_paths(const Json& json, const std::string& path, std::vector<std::string>& paths) {
    if (json.is_object()) {
        for (const auto& entry : json.items())
            list_paths(entry.value(), (path.empty() ? "" : path + '.') + entry.key(), paths);
    } else if (!json.is_string()) {
        paths.push_back(json.is_array() ? path + '[' : path);
    }
}

/// Every path that a design can have, found from one that has every block. That of a list ends in "[".
std::vector<std::string> all_paths() {
    const Design design = parse_design(
        "adc = {sample_rate = 1, bits = 8}\n[mixer]\n[cic]\nstages = 1\ndecimation = 2\n[fir]\ncoefficients = [1]");
    TimingReport timing;
    for (const auto& block : chain_plan(design)) timing.blocks.push_back({block.name});
    OutputAnalysis analysis{ToneMeasurement{}, Evm{}, {}};
    analysis.tone->band.emplace();
    std::vector<std::string> paths = {"clipped_samples"};
    for (const Json& json : {design_json(design), run_json(design, timing), analysis_json(analysis, {})})
        list_paths(json, "", paths);
    return paths;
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

Json simulated_json(const Design& design, bool analyses) {
    const auto source = open_stimulus(design);
    OutputRecorder recorder(design);
    Chain chain("receiver", design, *source, Mode::block,
                [&](const Token& token) { recorder.add(token.begin(), token.size()); });
    const TimingReport timing = run_to_end(chain);
    Json json = run_json(design, timing);
    json["clipped_samples"] = source->clipped_samples().value_or(0);
    if (analyses)
        json.update(
            analysis_json(analyse_output(design, recorder, true, timing.dropped_total() > 0), recorder.record()));
    return json;
}

}  // namespace

std::string without_place(const std::string& message) {
    const std::size_t end = message.find(": ");
    return end == std::string::npos ? message : message.substr(end + 2);
}

std::string metric_fault(const std::string& path) {
    static const std::vector<std::string> paths = all_paths();
    const std::size_t list = path.find('[');
    if (std::count(paths.begin(), paths.end(), list == std::string::npos ? path : path.substr(0, list + 1)) > 0)
        return "";
    const std::string advice = suggestion(path, {paths.begin(), paths.end()});
    return excerpt(path) + " is no number in the JSON of describe or run; " +
           (advice.back() == '?' ? advice : "name one by its path, such as spectrum.sinad_db");
}

Point evaluate(const Study& study, std::size_t index) {
    Point point{index, std::vector<double>(study.metrics.size(), NAN), ""};
    try {
        const Design design = study.design_at(index);
        Json json = design_json(design);
        const auto on_paper = [&](const std::string& path) { return json.contains(root_of(path)); };
        const auto fails_on_paper = [&](const Requirement& requirement) {
            const std::string& path = study.metrics[requirement.metric];
            return on_paper(path) && !requirement.allows(number_at(json, path));
        };
        const auto& paths = study.metrics;
        if (!std::all_of(paths.begin(), paths.end(), on_paper) &&
            std::none_of(study.requirements.begin(), study.requirements.end(), fails_on_paper)) {
            const auto needs_analysis = [](const std::string& path) {
                return root_of(path) == "spectrum" || root_of(path) == "evm";
            };
            json.update(simulated_json(design, std::any_of(paths.begin(), paths.end(), needs_analysis)));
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
