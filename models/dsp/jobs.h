#pragma once

#include <condition_variable>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace qddc {

/// Threads that take work off the one that made them. That one counts as a job too, since it works while it waits.
/// A Datapath that it makes meanwhile shares out its streams, and must not outlive the Jobs.
class Jobs {
public:
    /// One piece of work at a time. Its destructor waits for any that has begun.
    class Task {
    public:
        explicit Task(Jobs& jobs) : jobs_(jobs) {}
        Task(const Task&) = delete;
        ~Task();

        void start(std::function<void()> work);

        /// Waits for the work, if there is any, and throws what it threw.
        void finish();

    private:
        friend Jobs;

        Jobs& jobs_;
        std::function<void()> work_;
        bool is_pending_ = false;
        std::exception_ptr failure_;
    };

    /// If the system refuses a thread, there are fewer.
    explicit Jobs(int count);
    Jobs(const Jobs&) = delete;
    ~Jobs();

    std::size_t count() const { return threads_.size() + 1; }

    /// This thread's, or null if it works alone.
    static Jobs* current();

private:
    using Lock = std::unique_lock<std::mutex>;

    void serve();
    void run(std::deque<Task*>::iterator queued, Lock& lock);

    std::mutex mutex_;
    std::condition_variable work_came_;
    std::condition_variable work_ended_;
    std::deque<Task*> queue_;
    bool is_closing_ = false;
    std::vector<std::thread> threads_;
};

}  // namespace qddc
