#include "dsp/jobs.h"

#include <algorithm>
#include <csignal>
#include <system_error>
#include <utility>

namespace qddc {
namespace {

thread_local Jobs* jobs_of_this_thread = nullptr;

}  // namespace

Jobs::Jobs(int count) {
    // A signal must reach the thread that can hold it off while it commits files.
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    try {
        while (static_cast<int>(this->count()) < count) threads_.emplace_back(&Jobs::serve, this);
    } catch (const std::system_error&) {
    }
    pthread_sigmask(SIG_SETMASK, &before, nullptr);
    jobs_of_this_thread = threads_.empty() ? nullptr : this;
}

Jobs::~Jobs() {
    jobs_of_this_thread = nullptr;
    {
        const Lock lock(mutex_);
        is_closing_ = true;
    }
    work_came_.notify_all();
    for (std::thread& thread : threads_) thread.join();
}

Jobs* Jobs::current() {
    return jobs_of_this_thread;
}

void Jobs::serve() {
    for (Lock lock(mutex_); !is_closing_;) queue_.empty() ? work_came_.wait(lock) : run(queue_.begin(), lock);
}

void Jobs::run(std::deque<Task*>::iterator queued, Lock& lock) {
    Task& task = **queued;
    queue_.erase(queued);
    lock.unlock();
    try {
        task.work_();
    } catch (...) {
        task.failure_ = std::current_exception();
    }
    lock.lock();
    task.is_pending_ = false;
    work_ended_.notify_all();
}

Jobs::Task::~Task() {
    Lock lock(jobs_.mutex_);
    const auto queued = std::find(jobs_.queue_.begin(), jobs_.queue_.end(), this);
    if (queued != jobs_.queue_.end()) {
        jobs_.queue_.erase(queued);
    } else {
        jobs_.work_ended_.wait(lock, [this] { return !is_pending_; });
    }
}

void Jobs::Task::start(std::function<void()> work) {
    work_ = std::move(work);
    {
        const Lock lock(jobs_.mutex_);
        is_pending_ = true;
        jobs_.queue_.push_back(this);
    }
    jobs_.work_came_.notify_one();
}

void Jobs::Task::finish() {
    auto& queue = jobs_.queue_;
    for (Lock lock(jobs_.mutex_); is_pending_;) {
        const auto own = std::find(queue.begin(), queue.end(), this);
        queue.empty() ? jobs_.work_ended_.wait(lock) : jobs_.run(own != queue.end() ? own : queue.begin(), lock);
    }
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

}  // namespace qddc
