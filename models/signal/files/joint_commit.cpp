#include "signal/files/joint_commit.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <set>

#include "signal/files/output_file.h"

namespace qddc {
namespace {

namespace fs = std::filesystem;

thread_local std::set<fs::path> held_locks;

bool is_still_named(int descriptor, const fs::path& path) {
    struct stat opened {};
    struct stat named {};
    return ::fstat(descriptor, &opened) == 0 && ::stat(path.c_str(), &named) == 0 && opened.st_ino == named.st_ino;
}

/// Waits for the lock, and gives its descriptor, or -1 if there can be none.
int lock_file(const fs::path& path) {
    while (true) {
        int descriptor = ::open(path.c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
        // It may be another user's.
        if (descriptor < 0) descriptor = ::open(path.c_str(), O_RDONLY | O_NOFOLLOW | O_CLOEXEC);
        if (descriptor < 0 || ::flock(descriptor, LOCK_EX) != 0 || is_still_named(descriptor, path)) return descriptor;
        // Its last holder removed it, so this is a lock on nothing.
        ::close(descriptor);
    }
}

}  // namespace

JointCommit::FolderLock::FolderLock(const fs::path& folder) : path_(folder / ".qddc-lock") {
    if (held_locks.count(path_) == 0) descriptor_ = lock_file(path_);
    if (descriptor_ >= 0) held_locks.insert(path_);
}

JointCommit::FolderLock::~FolderLock() {
    if (descriptor_ < 0) return;
    ::unlink(path_.c_str());
    ::close(descriptor_);
    held_locks.erase(path_);
}

JointCommit::JointCommit(const std::vector<std::string>& paths) {
    // Every process takes its locks in this order, so no two can wait for each other.
    std::set<fs::path> folders;
    std::size_t files = 0;
    for (const auto& path : paths) {
        std::error_code error;
        if (path.empty() || descriptor_named(path) || fs::is_other(path, error)) continue;
        folders.insert(fs::weakly_canonical(fs::absolute(path).parent_path(), error));
        ++files;
    }
    if (files < 2) return;
    for (const auto& folder : folders) locks_.emplace_back(folder);
    interruptions_.emplace();
}

}  // namespace qddc
