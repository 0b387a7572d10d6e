#pragma once

#include <stdexcept>
#include <string>

namespace qddc {

/// Bad input or usage. The message names the file, the place, the cause and the mend.
class Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Something that a user should know about a result. `code` is stable; `message` is for people.
struct Warning {
    std::string code;
    std::string message;
};

}  // namespace qddc
