#include "core/staged_folder.h"

#include <fmt/core.h>
#include <qddc/error.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "signal/files/joint_commit.h"
#include "signal/files/output_file.h"

namespace qddc {
namespace {

namespace fs = std::filesystem;

void check(const std::error_code& error, const fs::path& path) {
    if (!error) return;
    throw Error(fmt::format("{}: cannot write here: {}; give --output a folder that you can write", path.string(),
                            error.message()));
}

std::error_code last_error() {
    return {errno, std::generic_category()};
}

/// The path itself if it exists, or else the nearest folder above it that does.
fs::path nearest_existing(fs::path path) {
    std::error_code ignored;
    while (!path.empty() && !fs::exists(fs::symlink_status(path, ignored))) path = path.parent_path();
    return path.empty() ? "." : path;
}

void check_replaceable(const fs::path& file, const std::vector<std::string>& inputs) {
    std::error_code ignored;
    refuse_overwriting(file, inputs);
    if (fs::is_directory(file, ignored)) check(std::make_error_code(std::errc::is_a_directory), file);
    const fs::path folder = nearest_existing(file.parent_path());
    if (!fs::is_directory(folder, ignored)) check(std::make_error_code(std::errc::not_a_directory), folder);
    if (access(folder.c_str(), W_OK) != 0) check(last_error(), folder);
    if (fs::exists(file, ignored) && access(file.c_str(), W_OK) != 0) check(last_error(), file);
}

}  // namespace

StagedFolder::StagedFolder(const std::string& folder) : folder_(folder) {
    if (!folder_.has_filename()) folder_ = folder_.parent_path();
    std::string pattern = nearest_existing(folder_) / ".qddc-XXXXXX";
    if (mkdtemp(pattern.data()) == nullptr) check(last_error(), folder_);
    hidden_ = pattern;
    // A folder of its own has the usual mode, which mkdtemp's has not.
    staged_ = hidden_ / "files";
    std::error_code error;
    fs::create_directory(staged_, error);
    if (error) rmdir(pattern.c_str());
    check(error, folder_);
}

StagedFolder::~StagedFolder() {
    std::error_code ignored;
    fs::remove_all(hidden_, ignored);
}

void StagedFolder::write(const std::string& name, const std::string& text, bool is_program) const {
    OutputFile file(staged_ / name);
    file.write(text);
    file.commit();
    // Where the file system has no such mode, the script can still be given to sh.
    std::error_code ignored;
    if (is_program) fs::permissions(staged_ / name, fs::status(staged_).permissions() & fs::perms::all, ignored);
}

std::vector<std::string> StagedFolder::commit(const std::vector<std::string>& inputs) {
    std::vector<std::string> names;
    for (const auto& entry : fs::recursive_directory_iterator(staged_)) {
        if (!entry.is_directory()) names.push_back(entry.path().lexically_relative(staged_));
    }
    std::sort(names.begin(), names.end());

    std::error_code error;
    if (!fs::exists(folder_, error)) {
        if (folder_.has_parent_path()) fs::create_directories(folder_.parent_path(), error);
        check(error, folder_);
        fs::rename(staged_, folder_, error);
        // Another qddc may have made the folder meanwhile.
        if (!error) return names;
        if (std::error_code ignored; !fs::is_directory(folder_, ignored)) check(error, folder_);
    }
    for (const std::string& name : names) check_replaceable(folder_ / name, inputs);
    const JointCommit whole_folder({folder_ / names.front()});
    for (const std::string& name : names) {
        fs::create_directories((folder_ / name).parent_path(), error);
        if (!error) fs::rename(staged_ / name, folder_ / name, error);
        check(error, folder_ / name);
    }
    return names;
}

}  // namespace qddc
