#pragma once

#include <string>
#include <vector>

#include "signal/files/raw_type.h"

namespace qddc {

struct FileFormat {
    enum Kind { text, hex, memb, coe, mif, raw, npy, wav, sigmf, sigmf_archive };

    Kind kind = text;
    std::string extension;  ///< In lower case, without the dot.
    RawType type;           ///< Of a raw file.
    bool complex = false;   ///< Of a raw file.
};

/// The format that `format` names or, if that is empty, the path's extension. A pipe or a device without one is text.
/// Throws Error, which suggests `option`, for a format that is not known.
FileFormat file_format(const std::string& path, const std::string& format, const std::string& option);

/// The files that a path stands for: a SigMF recording's metadata and data, in that order, or else itself.
std::vector<std::string> files_of_recording(const std::string& path);

}  // namespace qddc
