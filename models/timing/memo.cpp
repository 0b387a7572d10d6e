#include "timing/memo.h"

#include <algorithm>
#include <string_view>
#include <utility>

namespace qddc {

std::size_t Memo::StateHash::operator()(const Control::State& state) const {
    return std::hash<std::string_view>()({reinterpret_cast<const char*>(state.data()), sizeof state[0] * state.size()});
}

Memo::StateId Memo::id_of(const Control::State& state) {
    const auto [found, is_new] = ids_.try_emplace(state, static_cast<StateId>(states_.size()));
    if (is_new) {
        states_.push_back(&found->first);
        bytes_ += 96 + sizeof state[0] * state.size();
    }
    return found->second;
}

void Memo::add_short_link(const Entry& entry) {
    constexpr StateId linked_states = 1024;
    if (entry.from >= linked_states) return;
    links_.resize(std::max(links_.size(), link_place(entry.from + 1, 0, 0)));
    links_[link_place(entry.from, entry.arrivals, entry.ready)] = {entry.move, entry.to};
}

const Memo::Entry& Memo::add(StateId from, std::uint64_t arrivals, std::uint64_t ready, StateId to,
                             const Events& events) {
    if (4 * moves_.size() > entries_.size()) {
        const auto old = std::exchange(entries_, std::vector<Entry>(2 * entries_.size()));
        mask_ = entries_.size() - 1;
        for (const auto& entry : old) {
            if (entry.move != nullptr) entries_[place_of(entry.from, entry.arrivals, entry.ready)] = entry;
        }
    }
    bytes_ += sizeof(Move) + 8 * sizeof(Entry) + sizeof(Delivery) * events.deliveries.size();
    for (const auto& stage : events.stages) bytes_ += sizeof stage + sizeof(Run) * stage.departures.lost.size();
    const auto loses = [](const Events::OfStage& stage) { return !stage.departures.lost.empty(); };
    moves_.push_back({0, events.stages[0].departures.samples,
                      std::any_of(events.stages.begin(), events.stages.end(), loses), !events.deliveries.empty(), false,
                      events});
    return entries_[place_of(from, arrivals, ready)] = {arrivals, ready, from, to, &moves_.back()};
}

}  // namespace qddc
