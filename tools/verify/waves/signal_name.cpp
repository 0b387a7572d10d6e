#include "verify/waves/signal_name.h"

#include <fmt/format.h>

#include <algorithm>

#include "text/edit_distance.h"
#include "text/text_file.h"

namespace qddc {
namespace {

constexpr std::size_t most_listed = 5;
constexpr std::size_t most_named = 4096;
constexpr std::size_t most_compared_letters = 100;

bool has_tail(std::string_view path, std::string_view tail) {
    return path.size() > tail.size() && path[path.size() - tail.size() - 1] == '.' &&
           path.substr(path.size() - tail.size()) == tail;
}

std::string_view last_name(std::string_view path) {
    return path.substr(path.rfind('.') + 1).substr(0, most_compared_letters);
}

std::string listed(const std::string& path) {
    const auto is_plain = [](char c) { return c > ' ' && c <= '~'; };
    return path.size() < 400 && std::all_of(path.begin(), path.end(), is_plain) ? path : excerpt(path);
}

}  // namespace

SignalName::SignalName(std::string option, std::string text)
    : option_(std::move(option)), text_(std::move(text)), stem_(text_) {
    stem_.erase(std::remove(stem_.begin(), stem_.end(), ' '), stem_.end());
    text_ = stem_;
    indices_ = take_indices(stem_);
}

SignalName::Likeness SignalName::likeness(const std::string& name, const std::string& path) {
    if (path == name) return Likeness::path;
    if (has_tail(path, name)) return Likeness::tail;
    // VHDL has no case, and GHDL writes every name in small letters.
    const std::string small_name = folded(name);
    const std::string small_path = folded(path);
    if (small_path == small_name) return Likeness::path_in_any_case;
    return has_tail(small_path, small_name) ? Likeness::tail_in_any_case : Likeness::none;
}

void SignalName::consider(const VcdVariable& variable) {
    const Likeness as_element = indices_ ? likeness(text_, variable.path) : Likeness::none;
    const Likeness like = std::min(as_element, likeness(stem_, variable.path));
    if (like < best_) {
        best_ = like;
        names_element_ = like == as_element;
        named_.clear();
    }
    if (best_ == Likeness::none) return consider_as_near(variable.path);
    if (like == best_ && named_.size() < most_named) named_.push_back(variable);
}

void SignalName::consider_as_near(const std::string& path) {
    const std::string wanted = folded(last_name(stem_));
    const std::string name = folded(last_name(path));
    const bool is_part = wanted.size() > 2 && name.find(wanted) != std::string::npos;
    const std::size_t distance = std::min<std::size_t>(edit_distance(wanted, name), is_part ? 2 : SIZE_MAX);
    const auto is_it = [&](const auto& near) { return near.second == path; };
    if (std::any_of(nearest_.begin(), nearest_.end(), is_it)) return;
    const auto is_further = [&](const auto& near) { return near.first > distance; };
    nearest_.emplace(std::find_if(nearest_.begin(), nearest_.end(), is_further), distance, path);
    if (nearest_.size() > most_listed) nearest_.pop_back();
}

std::vector<VcdVariable> SignalName::pieces(const std::string& file) const {
    std::vector<std::string> paths;
    if (named_.empty()) {
        for (const auto& near : nearest_) paths.push_back(listed(near.second));
        fail(paths.empty() ? fmt::format("{} has no signals; dump some, as with $dumpvars", file)
                           : fmt::format("{} has no such signal; the nearest are {}", file, fmt::join(paths, ", ")));
    }
    std::vector<VcdVariable> pieces;
    std::copy_if(named_.begin(), named_.end(), std::back_inserter(pieces),
                 [&](const VcdVariable& variable) { return variable.path == named_[0].path; });
    bool is_one_net = true;
    for (const VcdVariable& variable : named_) {
        is_one_net &= std::any_of(pieces.begin(), pieces.end(), [&](auto& p) { return p.code == variable.code; });
        if (paths.size() < most_listed && std::count(paths.begin(), paths.end(), listed(variable.path)) == 0)
            paths.push_back(listed(variable.path));
    }
    if (!is_one_net)
        fail(fmt::format("{} has several such signals, as {}; give more of the path", file, fmt::join(paths, ", ")));
    return pieces;
}

Wires SignalName::watch(VcdReader& reader) const {
    const std::vector<VcdVariable> variables = pieces(reader.name());
    Indices all = variables[0].indices;
    for (const VcdVariable& variable : variables) {
        if (!variable.has_bits) fail("it is a real or a string, and has no bits; name a vector");
        const auto [left, right] = variable.indices;
        if (left != all.left || right != all.right)
            all = {std::max({all.left, all.right, left, right}), std::min({all.left, all.right, left, right})};
    }
    const Indices wanted = indices_ && !names_element_ ? *indices_ : all;
    if (wanted.width() > VcdReader::max_watched_bits)
        fail(fmt::format("it has more bits than the limit of {}; name some of them", VcdReader::max_watched_bits));
    if ((wanted.left - wanted.right < 0) != (all.left - all.right < 0) && wanted.width() > 1 && variables.size() == 1)
        fail(fmt::format("its bits are numbered [{}:{}]; give them in that order", all.left, all.right));
    Wires wires;
    for (std::int64_t k = 0; k < wanted.width(); ++k) {
        const std::int64_t index = wanted.right + (wanted.left < wanted.right ? -k : k);
        const auto holder = std::find_if(variables.begin(), variables.end(),
                                         [&](const VcdVariable& variable) { return variable.indices.holds(index); });
        if (holder == variables.end())
            fail(fmt::format("it has no bit {}; choose among [{}:{}]", index, all.left, all.right));
        wires.push_back({reader.watch(*holder), static_cast<std::size_t>(std::abs(index - holder->indices.right))});
    }
    return wires;
}

void SignalName::fail(const std::string& cause_and_mend) const {
    throw Error(fmt::format("{}: {}: {}", option_, excerpt(text_), cause_and_mend));
}

}  // namespace qddc
