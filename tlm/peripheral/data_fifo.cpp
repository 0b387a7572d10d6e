#include "tlm/data_fifo.h"

#include <algorithm>

namespace qddc {

std::size_t DataFifo::offer(const Outputs& outputs) {
    const std::size_t kept = std::min(outputs.samples, room());
    if (kept > 0) {
        if (runs_.empty() || runs_.back().first + runs_.back().count != offered_) runs_.push_back({offered_, 0});
        runs_.back().count += kept;
        words_.insert(words_.end(), outputs.words, outputs.words + kept * sample_words_);
        level_ += kept;
    }
    offered_ += outputs.samples;
    return outputs.samples - kept;
}

void DataFifo::pop_word() {
    words_read_ = (words_read_ + 1) % sample_words_;
    if (words_read_ == 0) pop(1);
}

void DataFifo::copy(std::size_t samples, bool stamped, std::vector<std::uint32_t>& record) const {
    const std::uint32_t* words = words_.data() + first_word_;
    if (!stamped) return record.assign(words, words + samples * sample_words_);
    record.clear();
    for (auto run = runs_.begin(); samples > 0; ++run) {
        for (std::uint64_t stamp = run->first; stamp < run->first + run->count && samples > 0; ++stamp, --samples) {
            record.insert(record.end(), {static_cast<std::uint32_t>(stamp), static_cast<std::uint32_t>(stamp >> 32)});
            record.insert(record.end(), words, words + sample_words_);
            words += sample_words_;
        }
    }
}

void DataFifo::pop(std::size_t samples) {
    level_ -= samples;
    first_word_ += samples * sample_words_;
    if (2 * first_word_ >= words_.size()) {
        words_.erase(words_.begin(), words_.begin() + static_cast<std::ptrdiff_t>(first_word_));
        first_word_ = 0;
    }
    while (samples > 0) {
        Run& run = runs_.front();
        const std::uint64_t gone = std::min<std::uint64_t>(samples, run.count);
        run = {run.first + gone, run.count - gone};
        samples -= gone;
        if (run.count == 0) runs_.pop_front();
    }
}

}  // namespace qddc
