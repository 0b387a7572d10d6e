#pragma once

#include <cstddef>
#include <utility>
#include <vector>

namespace qddc {

/// A queue that reuses its places, so that it allocates only when it grows.
template <class Item>
class Ring {
public:
    std::size_t size() const { return back_ - front_; }
    bool empty() const { return back_ == front_; }
    const Item& operator[](std::size_t index) const { return places_[(front_ + index) & mask_]; }
    Item& front() { return places_[front_ & mask_]; }
    void pop(std::size_t count = 1) { front_ += count; }
    void clear() { front_ = back_; }

    /// The place that push() will add, still holding whatever it held before.
    Item& spare() {
        if (size() > mask_) grow();
        return places_[back_ & mask_];
    }
    void push() { ++back_; }
    void push(Item item) {
        spare() = std::move(item);
        push();
    }

private:
    [[gnu::noinline]] void grow() {
        std::vector<Item> larger(2 * places_.size());
        for (std::size_t k = front_; k != back_; ++k) larger[k & (larger.size() - 1)] = std::move(places_[k & mask_]);
        places_ = std::move(larger);
        mask_ = places_.size() - 1;
    }

    std::vector<Item> places_ = std::vector<Item>(4);
    std::size_t mask_ = 3;
    std::size_t front_ = 0;
    std::size_t back_ = 0;
};

}  // namespace qddc
