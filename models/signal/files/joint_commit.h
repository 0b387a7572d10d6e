#pragma once

#include <filesystem>
#include <list>
#include <optional>
#include <string>
#include <vector>

#include "signal/files/held_signals.h"

namespace qddc {

/// Commit files that belong together while one of these lives. No interruption then comes between them, and another
/// qddc with several files for the same folders waits its turn. These may be nested.
class JointCommit {
public:
    /// Empty names and streams are passed over.
    explicit JointCommit(const std::vector<std::string>& paths);

private:
    /// A lock on a hidden file that exists only meanwhile. Where the folder or its file system allows none, it is idle.
    class FolderLock {
    public:
        explicit FolderLock(const std::filesystem::path& folder);
        FolderLock(const FolderLock&) = delete;
        FolderLock& operator=(const FolderLock&) = delete;
        ~FolderLock();

    private:
        std::filesystem::path path_;
        int descriptor_ = -1;
    };

    std::optional<HeldSignals> interruptions_;  ///< Let go last, so that none leaves a lock's file behind.
    std::list<FolderLock> locks_;
};

}  // namespace qddc
