#pragma once

#include <map>

#include "command/command.h"

namespace qddc {

/// The subcommands of qddc, by their place in its help.
inline std::multimap<int, std::unique_ptr<Command>>& subcommands() {
    static std::multimap<int, std::unique_ptr<Command>> all;
    return all;
}

/// A constant of this type in a command's file adds that command to qddc.
template <class Subcommand>
struct Registered {
    explicit Registered(int place) { subcommands().emplace(place, std::make_unique<Subcommand>()); }
};

}  // namespace qddc
