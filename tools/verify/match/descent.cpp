#include "verify/match/descent.h"

#include <algorithm>

#include "blocks/cic/cic.h"
#include "design/chain.h"
#include "verify/neighbours.h"

namespace qddc {
namespace {

constexpr std::size_t most_retried_moves = 24;
constexpr int most_traded_samples = 8;

Change set(const Stage& stage, const std::string& key, std::int64_t value) {
    return {stage.name + '.' + key, std::to_string(value)};
}

std::string key_of(const Change& change) {
    return change.key.substr(change.key.find('.') + 1);
}

bool is_of_shape(const Change& change) {
    const std::string key = key_of(change);
    return key == "start_phase" || key == "shift" || key == "phase_offset" || key == "pole_bits";
}

/// The neighbours within the first stages, but for those of keys that the seeds and shape_moves() look after.
std::vector<Change> neighbours_within(const Design& design, std::size_t stages) {
    const Design front = first_stages(design, stages);
    Neighbours neighbours = neighbours_of(front);
    std::vector<Change> changes = std::move(neighbours.subtle.list);
    changes.insert(changes.end(), neighbours.gross.list.begin(), neighbours.gross.list.end());
    const auto is_left_out = [&](const Change& change) {
        const std::string key = key_of(change);
        return block_of(change) == "adc" || find_stage(front, block_of(change)) == nullptr || key == "offset" ||
               key == "decimation" || key == "interpolation" || key == "coefficients" ||
               (key == "shift" && change.value == "none");
    };
    changes.erase(std::remove_if(changes.begin(), changes.end(), is_left_out), changes.end());
    return changes;
}

void add_filter_moves(const Stage& stage, bool stays_in_phase, std::vector<Move>& moves) {
    const auto down = static_cast<std::int64_t>(stage.rate.down);
    const std::int64_t offset = *offset_of(stage);
    const auto moved = [&](std::int64_t by) {
        return set(stage, "offset", stays_in_phase ? aligned_offset(offset + by, down) : offset + by);
    };
    for (std::int64_t by = 1; stays_in_phase ? by < down : by <= 2 * down; by = by < 4 ? by + 1 : 2 * by)
        moves.insert(moves.end(), {{moved(-by)}, {moved(by)}});
    const auto* cic = dynamic_cast<const CicStage*>(&stage);
    if (cic == nullptr) return;
    // Another shape has another delay, which its offset must make up for.
    const auto ratio = static_cast<std::int64_t>(stage.rate.down * stage.rate.up);
    const auto reshape = [&](const char* key, int value, int stages, int delay) {
        const std::int64_t longer =
            stages * (ratio * delay - 1) - cic->design.stages * (ratio * cic->design.differential_delay - 1);
        moves.insert(moves.end(), {{set(stage, key, value)}, {set(stage, key, value), moved(longer / 2)}});
        if (longer % 2 != 0) moves.push_back({set(stage, key, value), moved(longer - longer / 2)});
    };
    for (const int stages : {-2, -1, 1, 2})
        reshape("stages", cic->design.stages + stages, cic->design.stages + stages, cic->design.differential_delay);
    for (const int by : {-1, 1}) {
        const int delay = cic->design.differential_delay + by;
        reshape("differential_delay", delay, cic->design.stages, delay);
    }
}

/// One filter's outputs earlier and the next one's later, which changes only how the chain starts and ends.
void add_trades(const Stage& first, const Stage& second, std::vector<Move>& moves) {
    for (std::int64_t samples = -most_traded_samples; samples <= most_traded_samples; ++samples) {
        if (samples == 0) continue;
        moves.push_back({set(first, "offset", *offset_of(first) + samples * std::int64_t(first.rate.down)),
                         set(second, "offset", *offset_of(second) - samples * std::int64_t(second.rate.up))});
    }
}

/// A width that is right helps only together with a rounding that is nearly right.
void add_widths(const Stage& stage, std::vector<Move>& moves) {
    if (stage.sites().empty() || stage.lists_output_steps) return;
    const OutputStep last = stage.sites().back().step;
    for (int bits = std::min(last.bits + last.shift, 64); bits >= 4; --bits) {
        for (const char* rounding : {"", "floor", "half_up", "zero"}) {
            Move move = {set(stage, "output_bits", bits)};
            if (*rounding != '\0') move.push_back({stage.name + ".rounding", rounding});
            moves.push_back(move);
            move.push_back({stage.name + ".pruning", "hogenauer"});
            if (stage.kind == "cic") moves.push_back(move);
        }
    }
}

}  // namespace

std::optional<std::int64_t> offset_of(const Stage& stage) {
    const Figures figures = stage.figures();
    const Setting* offset = figures.keys.find("offset");
    return offset == nullptr ? std::nullopt : std::optional(std::get<std::int64_t>(offset->value));
}

std::vector<Move> shape_moves(const Design& design, std::size_t stages) {
    std::vector<Move> moves;
    const Stage* earlier = nullptr;
    for (std::size_t k = 1; k < stages; ++k) {
        const Stage& stage = *design.stages[k];
        if (const auto phase = stage.knobs().phase) {
            for (int bit = 0; bit < phase->bits; ++bit) {
                for (const std::uint64_t by : {std::uint64_t{1} << bit, -(std::uint64_t{1} << bit)})
                    moves.push_back({set(stage, "phase_offset", std::int64_t(phase->within_turn(phase->offset + by)))});
            }
        }
        if (!offset_of(stage)) continue;
        add_filter_moves(stage, k + 1 == stages && stages < design.stages.size(), moves);
        if (earlier != nullptr) add_trades(*earlier, stage, moves);
        earlier = &stage;
    }
    std::vector<Move> starts;
    for (const Change& change : neighbours_within(design, stages)) {
        if (is_of_shape(change)) starts.push_back({change});
    }
    starts.insert(starts.end(), moves.begin(), moves.end());
    return starts;
}

std::vector<Move> arithmetic_moves(const Design& design, std::size_t stages) {
    std::vector<Move> moves;
    for (const Change& change : neighbours_within(design, stages)) {
        if (!is_of_shape(change) && key_of(change) != "output_bits") moves.push_back({change});
    }
    for (std::size_t k = 1; k < stages; ++k) add_widths(*design.stages[k], moves);
    return moves;
}

double Descent::run(Design& design, const std::function<std::vector<Move>(const Design&)>& moves_from) const {
    double least = misfit(design);
    const auto is_pinned = [&](const Change& change) { return !hunt.pins.leaves_free(change.key); };
    // Running every move is slow, so after one is made, only the others that helped are tried again at first.
    std::vector<Move> moves;
    while (least > 0 && !hunt.is_over()) {
        const bool tries_all = moves.empty();
        if (tries_all) moves = moves_from(design);
        std::vector<std::pair<double, Move>> helpful;
        for (Move& move : moves) {
            if (std::any_of(move.begin(), move.end(), is_pinned) || hunt.is_over()) continue;
            hunt.work += neighbour_work(design);
            const auto changed = neighbour(design, move);
            const double left = changed ? misfit(*changed) : least;
            if (left < least - least_gain) helpful.emplace_back(left, std::move(move));
        }
        moves.clear();
        if (helpful.empty() && tries_all) break;
        if (helpful.empty()) continue;
        std::stable_sort(helpful.begin(), helpful.end(), [](auto& a, auto& b) { return a.first < b.first; });
        least = helpful[0].first;
        design = *neighbour(design, helpful[0].second);
        for (std::size_t k = 1; k < std::min(helpful.size(), most_retried_moves); ++k)
            moves.push_back(helpful[k].second);
    }
    return least;
}

}  // namespace qddc
