#pragma once

#include <vector>

#include "signal/files/byte_stream.h"

namespace qddc {

/// The names of the regular files in an archive, which may be compressed. Throws Error.
std::vector<std::string> archive_members(const std::string& path);

std::unique_ptr<ByteStream> open_archive_member(const std::string& path, const std::string& member);

}  // namespace qddc
