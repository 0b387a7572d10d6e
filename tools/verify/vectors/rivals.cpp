#include "verify/vectors/rivals.h"

#include <fmt/core.h>

#include <algorithm>

#include "design/bounds.h"
#include "verify/neighbours.h"

namespace qddc {
namespace {

/// The design on the widest accumulator that is both narrower than its own and too narrow to be safe.
std::optional<Design> too_narrow(const Design& design) {
    for (int bits = design.cic->accumulator_bits - 1;; --bits) {
        auto narrowed = with_accumulator(design, bits);
        if (!narrowed || cic_wraps(*narrowed).accumulator) return narrowed;
    }
}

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
    if (const auto narrowed = design.cic ? too_narrow(design) : std::nullopt) {
        remaining_.emplace_back(
            fmt::format("cic.accumulator_bits={} at the same scale", narrowed->cic->accumulator_bits), *narrowed);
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
