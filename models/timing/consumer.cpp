#include "timing/consumer.h"

#include <algorithm>
#include <utility>

#include "timing/arrivals.h"

namespace qddc {
namespace {

constexpr std::uint64_t all_cycles = ~std::uint64_t{0};

std::uint64_t first_cycles(std::uint64_t count) {
    return count >= word_cycles ? all_cycles : ~(all_cycles << count);
}

}  // namespace

std::uint64_t DesignedSink::next_word() {
    const std::uint64_t allowed = interval_word() & unpaused_word();
    const std::uint64_t ready = is_random() && allowed != 0 ? allowed & lucky_word() : allowed;
    ++word_;
    return ready;
}

void DesignedSink::skip(std::uint64_t words) {
    const std::uint64_t cycles = words * word_cycles;
    until_interval_ = (until_interval_ + sink_.interval - cycles % sink_.interval) % sink_.interval;
    if (sink_.pause_cycles > 0) pause_phase_ = (pause_phase_ + cycles % sink_.pause_every) % sink_.pause_every;
    word_ += words;
}

std::uint64_t DesignedSink::unready_words() const {
    return std::max(until_interval_, sink_.pause_cycles - std::min(sink_.pause_cycles, pause_phase_)) / word_cycles;
}

std::uint64_t DesignedSink::interval_word() {
    if (sink_.interval == 1) return all_cycles;
    std::uint64_t word = 0;
    for (; until_interval_ < word_cycles; until_interval_ += sink_.interval)
        word |= std::uint64_t{1} << until_interval_;
    until_interval_ -= word_cycles;
    return word;
}

std::uint64_t DesignedSink::unpaused_word() {
    if (sink_.pause_cycles == 0) return all_cycles;
    std::uint64_t word = 0;
    for (std::uint64_t done = 0; done < word_cycles;) {
        const std::uint64_t span = std::min(word_cycles - done, sink_.pause_every - pause_phase_);
        const std::uint64_t paused = sink_.pause_cycles - std::min(sink_.pause_cycles, pause_phase_);
        word |= (first_cycles(span) & ~first_cycles(paused)) << done;
        done += span;
        pause_phase_ = pause_phase_ + span == sink_.pause_every ? 0 : pause_phase_ + span;
    }
    return word;
}

std::uint64_t DesignedSink::lucky_word() {
    const std::uint64_t place = word_ % lucky_.size();
    if (std::exchange(first_lucky_word_, word_ - place) != word_ - place)
        lucky_ = lucky_cycles(sink_.ready_probability, seed_, first_lucky_word_);
    return lucky_[place];
}

}  // namespace qddc
