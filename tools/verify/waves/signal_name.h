#pragma once

#include <optional>
#include <string>
#include <vector>

#include "verify/waves/vcd_reader.h"

namespace qddc {

/// One bit of a watched variable.
struct Wire {
    std::size_t watched;
    std::size_t place;
};

/// The least significant first.
using Wires = std::vector<Wire>;

/// What a user calls a signal: its path or a unique tail of that, and perhaps some of its bits.
class SignalName {
public:
    /// `option` is where it was given, for messages.
    SignalName(std::string option, std::string text);

    const std::string& text() const { return text_; }

    /// Is shown each variable of a file. It keeps those that it names, and the few that it nearly names.
    void consider(const VcdVariable& variable);

    bool is_found() const { return !named_.empty(); }

    /// Has the reader watch the signal. Throws Error unless exactly one has this name.
    Wires watch(VcdReader& reader) const;

    [[noreturn]] void fail(const std::string& cause_and_mend) const;

private:
    /// The likeliest meaning first.
    enum class Likeness { path, tail, path_in_any_case, tail_in_any_case, none };

    static Likeness likeness(const std::string& name, const std::string& path);
    void consider_as_near(const std::string& path);
    /// The variables of the one signal that it names: several if the file has each bit apart.
    std::vector<VcdVariable> pieces(const std::string& file) const;

    std::string option_;
    std::string text_;
    std::string stem_;  ///< The text without its indices.
    std::optional<Indices> indices_;
    Likeness best_ = Likeness::none;
    bool names_element_ = false;  ///< Whether the indices turned out to be those of an array's element.
    std::vector<VcdVariable> named_;
    std::vector<std::pair<std::size_t, std::string>> nearest_;
};

}  // namespace qddc
