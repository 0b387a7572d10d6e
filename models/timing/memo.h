#pragma once

#include <cstdint>
#include <deque>
#include <unordered_map>
#include <vector>

#include "timing/control.h"

namespace qddc {

/// Remembers what Control did from each state with each pattern of arrivals and readiness.
class Memo {
public:
    using StateId = std::uint32_t;

    struct Move {
        std::uint64_t uses = 0;  ///< The caller's to count.
        // What the usual move needs of its events, close at hand.
        std::uint64_t first_stage_samples = 0;
        bool loses = false;
        bool delivers = false;
        bool ends_waiting = false;  ///< The caller's to set.
        Events events;
    };
    struct Entry {
        std::uint64_t arrivals = 0;
        std::uint64_t ready = 0;
        StateId from = 0;
        StateId to = 0;
        Move* move = nullptr;  ///< Null while the move is unknown.
    };

    const Entry& find(StateId from, std::uint64_t arrivals, std::uint64_t ready) const {
        return entries_[place_of(from, arrivals, ready)];
    }
    const Entry& add(StateId from, std::uint64_t arrivals, std::uint64_t ready, StateId to, const Events& events);

    // Moves of so few cycles have so few patterns that the first states can have a place for each, with no search.
    static constexpr unsigned short_cycles = 4;
    struct Link {
        Move* move = nullptr;  ///< Null if there is no such link.
        StateId to = 0;
    };
    Link short_link(StateId from, std::uint64_t arrivals, std::uint64_t ready) const {
        const std::size_t place = link_place(from, arrivals, ready);
        return place < links_.size() ? links_[place] : Link{};
    }
    void add_short_link(const Entry& entry);

    StateId id_of(const Control::State& state);
    const Control::State& state(StateId id) const { return *states_[id]; }

    /// Roughly what it holds.
    std::size_t bytes() const { return bytes_; }

private:
    struct StateHash {
        std::size_t operator()(const Control::State& state) const;
    };

    static std::size_t link_place(StateId from, std::uint64_t arrivals, std::uint64_t ready) {
        return (std::size_t{from} << 2 * short_cycles) + (arrivals << short_cycles | ready);
    }

    std::size_t place_of(StateId from, std::uint64_t arrivals, std::uint64_t ready) const {
        const std::uint64_t mixed =
            (arrivals ^ arrivals >> 29) * 0xC2B2AE3D27D4EB4F + (ready ^ ready >> 31) * 0x9E3779B97F4A7C15;
        for (std::size_t place = (mixed >> 32) + std::size_t{from} * 0x9E3779B1;; ++place) {
            const Entry& entry = entries_[place & mask_];
            if (entry.move == nullptr || (entry.from == from && entry.ready == ready && entry.arrivals == arrivals)) {
                return place & mask_;
            }
        }
    }

    std::unordered_map<Control::State, StateId, StateHash> ids_;
    std::vector<const Control::State*> states_;
    std::deque<Move> moves_;
    std::vector<Entry> entries_ =
        std::vector<Entry>(64);  ///< Open addressing: one probe is most of the work of a move.
    std::vector<Link> links_;
    std::size_t mask_ = 63;
    std::size_t bytes_ = 0;
};

}  // namespace qddc
