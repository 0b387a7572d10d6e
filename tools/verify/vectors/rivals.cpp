#include "verify/vectors/rivals.h"

#include <fmt/core.h>

#include <algorithm>

#include "verify/neighbours.h"

namespace qddc {
namespace {

/// Feeds codes until an output differs from `outputs`, of which `next` is the first to come.
bool differs(Probe& probe, const Signal& codes, const Signal& outputs, std::size_t& next) {
    return std::any_of(codes.begin(), codes.end(), [&](Iq code) {
        const auto output = probe.feed(code);
        return output && next++ < outputs.size() && *output != outputs[next - 1];
    });
}

}  // namespace

Rivals::Rivals(const Design& design) {
    for (const auto& change : subtle_changes(design)) {
        if (auto changed = neighbour(design, change)) remaining_.emplace_back(change.text(), std::move(*changed));
    }
    for (const Slip& slip : slips_of(design)) {
        if (auto changed = slip.is_subtle ? neighbour(design, slip.changes) : std::nullopt)
            remaining_.emplace_back(slip.name, std::move(*changed));
    }
    total_ = remaining_.size();
}

void Rivals::feed(const Signal& codes, const Signal& outputs) {
    for (auto rival = remaining_.begin(); rival != remaining_.end();) {
        rival = differs(rival->probe, codes, outputs, rival->outputs) ? remaining_.erase(rival) : std::next(rival);
    }
}

bool Rivals::would_tell(const Signal& codes, const Signal& outputs) const {
    return std::any_of(remaining_.begin(), remaining_.end(), [&](const Rival& rival) {
        Probe probe = rival.probe;
        std::size_t next = 0;
        return differs(probe, codes, outputs, next);
    });
}

std::vector<std::string> Rivals::remaining_names() const {
    std::vector<std::string> names;
    for (const auto& rival : remaining_) names.push_back(rival.name);
    return names;
}

}  // namespace qddc
