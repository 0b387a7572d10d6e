#include "signal/files/file_format.h"

#include <fmt/core.h>
#include <qddc/error.h>

#include <filesystem>
#include <map>

#include "signal/files/text_fields.h"
#include "text/text_file.h"

namespace qddc {
namespace {

namespace fs = std::filesystem;

const std::map<std::string, FileFormat::Kind> containers = {{"txt", FileFormat::text},
                                                            {"text", FileFormat::text},
                                                            {"csv", FileFormat::text},
                                                            {"tsv", FileFormat::text},
                                                            {"dat", FileFormat::text},
                                                            {"lvm", FileFormat::text},
                                                            {"hex", FileFormat::hex},
                                                            {"mem", FileFormat::hex},
                                                            {"memb", FileFormat::memb},
                                                            {"coe", FileFormat::coe},
                                                            {"mif", FileFormat::mif},
                                                            {"npy", FileFormat::npy},
                                                            {"wav", FileFormat::wav},
                                                            {"sigmf-meta", FileFormat::sigmf},
                                                            {"sigmf-data", FileFormat::sigmf},
                                                            {"sigmf", FileFormat::sigmf_archive},
                                                            {"sigmf.gz", FileFormat::sigmf_archive},
                                                            {"sigmf.xz", FileFormat::sigmf_archive}};

const std::map<std::string, RawType> raw_types = {
    {"s8", {RawType::signed_integer, 1}},    {"s16", {RawType::signed_integer, 2}},
    {"s32", {RawType::signed_integer, 4}},   {"s64", {RawType::signed_integer, 8}},
    {"u8", {RawType::unsigned_integer, 1}},  {"u16", {RawType::unsigned_integer, 2}},
    {"u32", {RawType::unsigned_integer, 4}}, {"f32", {RawType::floating, 4}},
    {"f64", {RawType::floating, 8}}};

/// What GNU Radio, UHD and Universal Radio Hacker call the raw types. The last counts the bits of I and Q together.
const std::map<std::string, std::string> other_names = {
    {"cfile", "cf32"},      {"complex", "cf32"},   {"fc32", "cf32"},     {"fc64", "cf64"},
    {"sc32", "cs32"},       {"sc16", "cs16"},      {"sc8", "cs8"},       {"uc8", "cu8"},
    {"complex32s", "cs16"}, {"complex16s", "cs8"}, {"complex16u", "cu8"}};

/// Both parts of .sigmf.gz, and otherwise only the last.
std::string extension_of(const fs::path& path) {
    const std::string last = path.extension(), both = path.stem().extension().string() + last;
    return !both.empty() && containers.count(lower_case(both.substr(1))) > 0 ? both : last;
}

std::string without_dot(const std::string& extension) {
    return lower_case(extension.substr(starts_with(extension, ".") ? 1 : 0));
}

}  // namespace

FileFormat file_format(const std::string& path, const std::string& format, const std::string& option) {
    const std::string extension = without_dot(format.empty() ? extension_of(path) : format);
    std::error_code error;
    if (extension.empty() &&
        (path == "-" || path == "/dev/stdin" || path == "/dev/stdout" || fs::is_other(path, error))) {
        return {FileFormat::text, "txt", {}, false};
    }
    if (const auto found = containers.find(extension); found != containers.end()) {
        return {found->second, extension, {}, false};
    }
    const std::string type = other_names.count(extension) > 0 ? other_names.at(extension) : extension;
    const bool complex = starts_with(type, "c");
    if (const auto found = raw_types.find(type.substr(complex ? 1 : 0)); found != raw_types.end()) {
        return {FileFormat::raw, extension, found->second, complex};
    }
    throw Error(fmt::format(
        "{}: {}; give {} one of txt, csv, hex, npy, wav, sigmf-meta, or s8, s16, s32, s64, u8, u16, "
        "u32, f32, f64 with c in front for I/Q",
        path, extension.empty() ? "no extension tells the format" : "unknown format " + excerpt(extension), option));
}

std::vector<std::string> files_of_recording(const std::string& path) {
    const std::string extension = fs::path(path).extension();
    const auto found = containers.find(without_dot(extension));
    if (found == containers.end() || found->second != FileFormat::sigmf) return {path};
    const std::string stem = path.substr(0, path.size() - 4);
    const bool capitals = path.back() == 'A';
    return {stem + (capitals ? "META" : "meta"), stem + (capitals ? "DATA" : "data")};
}

}  // namespace qddc
