#pragma once

#include <deque>
#include <vector>

#include "tlm/live_chain.h"

namespace qddc {

/// The FIFO between the chain and the bus. It numbers every output that it is offered, and loses those that find it
/// full.
class DataFifo {
public:
    DataFifo(std::size_t depth, std::size_t sample_words) : depth_(depth), sample_words_(sample_words) {}

    /// Returns how many were lost.
    std::size_t offer(const Outputs& outputs);

    /// The next word of the oldest sample, which pop_word() takes away. Both need a sample to be there.
    std::uint32_t word() const { return words_[first_word_ + words_read_]; }
    void pop_word();

    /// Gives `record` the oldest `samples`, each after its timestamp if `stamped`.
    void copy(std::size_t samples, bool stamped, std::vector<std::uint32_t>& record) const;
    void pop(std::size_t samples);

    std::size_t level() const { return level_; }
    std::size_t room() const { return depth_ - level_; }
    std::uint64_t unbroken() const { return runs_.empty() ? 0 : runs_.front().count; }
    std::uint64_t timestamp() const { return runs_.empty() ? offered_ : runs_.front().first; }

private:
    std::size_t depth_;
    std::size_t sample_words_;
    std::vector<std::uint32_t> words_;
    std::size_t first_word_ = 0;
    std::size_t words_read_ = 0;
    std::size_t level_ = 0;
    std::deque<Run> runs_;  ///< The timestamps of what it holds.
    std::uint64_t offered_ = 0;
};

}  // namespace qddc
