#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "signal/files/held_signals.h"

namespace qddc {

/// Files that appear in a folder all together, or not at all. Until commit() they are in a hidden folder, and no
/// interruption gets through. Other files in an existing folder stay as they are. Every failure throws Error.
class StagedFolder {
public:
    explicit StagedFolder(const std::string& folder);
    StagedFolder(const StagedFolder&) = delete;
    StagedFolder& operator=(const StagedFolder&) = delete;
    ~StagedFolder();

    /// Where to write meanwhile.
    const std::filesystem::path& path() const { return staged_; }

    void write(const std::string& name, const std::string& text, bool is_program = false) const;

    /// Refuses to replace any of `inputs`. Returns the files' names within the folder, in order.
    std::vector<std::string> commit(const std::vector<std::string>& inputs);

private:
    HeldSignals interruptions_;
    std::filesystem::path folder_;
    std::filesystem::path hidden_;
    std::filesystem::path staged_;
};

}  // namespace qddc
