#include <fmt/core.h>

#include <array>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "design/chain.h"
#include "signal/files/joint_commit.h"
#include "signal/files/output_file.h"
#include "signal/files/sample_writer.h"
#include "verify/replay.h"
#include "verify/signal.h"
#include "verify/vectors/vector_set.h"

namespace qddc {
namespace {

namespace fs = std::filesystem;

constexpr int manifest_format_version = 1;
constexpr std::size_t frames_at_once = 1024;
constexpr const char* file_names[] = {"design.toml", "input.txt",  "input.hex",
                                      "output.txt",  "output.hex", "manifest.json"};

void check(const std::error_code& error, const fs::path& path) {
    if (error)
        throw Error(fmt::format("{}: cannot write here: {}; give --output a folder that you can write", path.string(),
                                error.message()));
}

SampleFormat code_format(const AdcDesign& adc) {
    return {adc.code_bits(), adc.has_signed_codes(), adc.output.complex, adc.output.rate_hz, adc.output.streams};
}

Json format_json(const SampleFormat& format) {
    Json json = {{"bits", format.bits}, {"signed", format.is_signed}, {"complex", format.complex}};
    if (format.streams > 1) json["streams"] = format.streams;
    return json;
}

void write_frames(SampleWriter& writer, const SampleFormat& format, const Values& frames) {
    writer.write(to_samples(frames, format.complex).data(), frames.size() / format.values());
}

}  // namespace

Json corners_json(const std::vector<Corner>& corners) {
    Json json = {{"hit", Json::object()}, {"missed", Json::array()}};
    for (const auto& [name, hits] : corners) {
        if (hits > 0) json["hit"][name] = hits;
        if (hits == 0) json["missed"].push_back(name);
    }
    return json;
}

Json manifest_json(const Design& design, const VectorSet& set) {
    Json json = {{"format_version", manifest_format_version},
                 {"samples_in", set.codes.size()},
                 {"samples_out", set.outputs},
                 {"input", format_json(code_format(design.adc))},
                 {"output", format_json(design.output)},
                 {"segments", Json::array()},
                 {"corners", corners_json(set.corners)},
                 {"neighbours", {{"tried", set.neighbours}, {"not_told_apart", set.not_told}}}};
    const Triggers triggers = chain_triggers(design);
    for (const auto& [name, purpose, first, inputs] : set.segments) {
        json["segments"].push_back({{"name", name},
                                    {"purpose", purpose},
                                    {"first_input", first},
                                    {"inputs", inputs},
                                    {"first_output", triggers.among(first)},
                                    {"outputs", triggers.among(first + inputs) - triggers.among(first)}});
    }
    return json;
}

void write_vector_set(const Design& design, const VectorSet& set, const std::string& folder_name) {
    if (folder_name.empty() || folder_name == "-")
        throw Error("--output: a vector set is several files; name a folder");
    const fs::path folder = folder_name;
    std::error_code error;
    for (const char* name : file_names) {
        refuse_overwriting(folder / name, files_of(design));
        if (fs::is_directory(folder / name, error))
            check(std::make_error_code(std::errc::is_a_directory), folder / name);
    }
    fs::create_directories(folder, error);
    check(error, folder);

    OutputFile design_file(folder / "design.toml");
    design_file.write(design.toml);
    design_file.flush();
    OutputFile manifest(folder / "manifest.json");
    manifest.write(manifest_json(design, set).dump(2) + '\n');
    manifest.flush();
    const SampleFormat codes = code_format(design.adc);
    const std::array writers = {
        open_output(folder / "input.txt", "", codes), open_output(folder / "input.hex", "", codes),
        open_output(folder / "output.txt", "", design.output), open_output(folder / "output.hex", "", design.output)};
    for (std::uint64_t first = 0; first < set.codes.size(); first += frames_at_once) {
        for (const int k : {0, 1}) write_frames(*writers[k], codes, set.codes.read(first, frames_at_once));
    }
    replay(design, set.codes, [&](std::uint64_t /*first*/, const Values& frames) {
        for (const int k : {2, 3}) write_frames(*writers[k], design.output, frames);
        return true;
    });
    for (const auto& writer : writers) writer->flush();

    const JointCommit whole_set({folder / "design.toml", folder / "manifest.json"});
    design_file.commit();
    for (const auto& writer : writers) writer->commit();
    manifest.commit();
}

}  // namespace qddc
