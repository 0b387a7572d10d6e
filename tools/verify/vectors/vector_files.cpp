#include <fmt/core.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "design/chain_plan.h"
#include "signal/files/output_file.h"
#include "signal/files/sample_writer.h"
#include "verify/vectors/vector_set.h"

namespace qddc {
namespace {

namespace fs = std::filesystem;

constexpr int manifest_format_version = 1;
constexpr const char* file_names[] = {"design.toml", "input.txt",  "input.hex",
                                      "output.txt",  "output.hex", "manifest.json"};

void check(const std::error_code& error, const fs::path& path) {
    if (error)
        throw Error(fmt::format("{}: cannot write here: {}; give --output a folder that you can write", path.string(),
                                error.message()));
}

/// A hidden folder in which a set is completed before it replaces the last one.
class Staging {
public:
    explicit Staging(const fs::path& parent) {
        std::string name = parent / ".qddc-XXXXXX";
        if (mkdtemp(name.data()) == nullptr) check({errno, std::generic_category()}, parent);
        path = name;
    }
    Staging(const Staging&) = delete;
    Staging& operator=(const Staging&) = delete;
    ~Staging() {
        std::error_code ignored;
        fs::remove_all(path, ignored);
    }

    fs::path path;
};

void write_text(const fs::path& path, const std::string& text) {
    OutputFile file(path);
    file.write(text);
    file.commit();
}

void write_twins(const fs::path& stem, const SampleFormat& format, const Signal& samples) {
    for (const char* extension : {".txt", ".hex"}) {
        const auto writer = open_output(stem.string() + extension, "", format);
        writer->write(samples.data(), samples.size());
        writer->commit();
    }
}

SampleFormat code_format(const AdcDesign& adc) {
    return {adc.bits, adc.coding == Coding::twos_complement, adc.output.complex, adc.output.rate_hz};
}

Json format_json(const SampleFormat& format) {
    return {{"bits", format.bits}, {"signed", format.is_signed}, {"complex", format.complex}};
}

}  // namespace

Json manifest_json(const Design& design, const VectorSet& set) {
    Json json = {{"format_version", manifest_format_version},
                 {"samples_in", set.codes.size()},
                 {"samples_out", set.outputs.size()},
                 {"input", format_json(code_format(design.adc))},
                 {"output", format_json(design.output)},
                 {"segments", Json::array()},
                 {"corners", {{"hit", Json::object()}, {"missed", Json::array()}}},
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
    for (const auto& [name, hits] : set.corners) {
        if (hits > 0) json["corners"]["hit"][name] = hits;
        if (hits == 0) json["corners"]["missed"].push_back(name);
    }
    return json;
}

void write_vector_set(const Design& design, const VectorSet& set, const std::string& folder_name) {
    if (folder_name.empty() || folder_name == "-")
        throw Error("--output: a vector set is several files; name a folder");
    const fs::path folder = folder_name;
    std::error_code error;
    for (const char* name : file_names) {
        refuse_overwriting(folder / name, {design.name});
        if (fs::is_directory(folder / name, error))
            check(std::make_error_code(std::errc::is_a_directory), folder / name);
    }
    fs::create_directories(folder, error);
    check(error, folder);

    const Staging staging(folder);
    write_text(staging.path / "design.toml", design.toml);
    write_twins(staging.path / "input", code_format(design.adc), set.codes);
    write_twins(staging.path / "output", design.output, set.outputs);
    write_text(staging.path / "manifest.json", manifest_json(design, set).dump(2) + '\n');
    for (const char* name : file_names) {
        fs::rename(staging.path / name, folder / name, error);
        check(error, folder / name);
    }
}

}  // namespace qddc
