#pragma once

#include "signal/files/image_tokens.h"

namespace qddc {

/// Reads all that follows the header of a .mif in Altera's syntax. An address has the last value that it is given.
std::unique_ptr<MemoryWords> read_mif(ImageTokens& tokens, const ImageTokens::Header& header);

}  // namespace qddc
