#include "explore/workers.h"

#include <fmt/core.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstring>
#include <list>
#include <utility>

#include "explore/results_file.h"

namespace qddc {
namespace {

[[noreturn]] void cannot_start() {
    throw Error(fmt::format("--jobs: cannot start another process: {}; use fewer jobs", std::strerror(errno)));
}

/// A child process that evaluates one point and writes its row to a pipe. It never outlives this object.
class Worker {
public:
    Worker(const Study& study, std::size_t index) : study_(study), index_(index) {
        int ends[2];
        if (pipe(ends) != 0) cannot_start();
        pipe_ = ends[0];
        const pid_t parent = getpid();
        process_ = fork();
        if (process_ == 0) work(parent, ends[1]);
        close(ends[1]);
        if (process_ < 0) cannot_start();
    }
    Worker(const Worker&) = delete;
    Worker& operator=(const Worker&) = delete;

    ~Worker() {
        close(pipe_);
        if (process_ > 0 && kill(process_, SIGKILL) == 0) waitpid(process_, nullptr, 0);
    }

    int descriptor() const { return pipe_; }

    /// Takes what the pipe holds, and returns whether that was the end.
    bool read_some() {
        char bytes[4096];
        const ssize_t count = read(pipe_, bytes, sizeof bytes);
        if (count > 0) row_.append(bytes, static_cast<std::size_t>(count));
        return count == 0;
    }

    Point result() {
        int status = 0;
        waitpid(std::exchange(process_, 0), &status, 0);
        if (status == 0 && !row_.empty()) return read_row(study_, row_.substr(0, row_.size() - 1), study_.name);
        const std::string how =
            WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : fmt::format("exit status {}", WEXITSTATUS(status));
        return {index_, std::vector<double>(study_.metrics.size(), NAN), "crashed: " + how};
    }

private:
    /// It leaves without unwinding, so that it touches none of the parent's files.
    [[noreturn]] void work(pid_t parent, int out) const noexcept {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        if (getppid() != parent) _exit(1);  // It was killed before that request.
        for (const int interruption : {SIGINT, SIGTERM, SIGHUP}) {
            struct sigaction inherited {};
            sigaction(interruption, nullptr, &inherited);
            if (inherited.sa_handler != SIG_IGN) std::signal(interruption, SIG_DFL);  // nohup must hold here too.
        }
        const std::string row = results_row(study_, evaluate(study_, index_));
        _exit(write(out, row.data(), row.size()) == static_cast<ssize_t>(row.size()) ? 0 : 1);
    }

    const Study& study_;
    std::size_t index_;
    int pipe_ = -1;
    pid_t process_ = 0;
    std::string row_;
};

}  // namespace

void evaluate_all(const Study& study, const std::vector<std::size_t>& indices, int jobs,
                  const std::function<void(const Point&)>& finished) {
    std::list<Worker> workers;
    for (auto next = indices.begin(); next != indices.end() || !workers.empty();) {
        while (next != indices.end() && workers.size() < static_cast<std::size_t>(jobs))
            workers.emplace_back(study, *next++);
        std::vector<pollfd> pipes;
        for (const auto& worker : workers) pipes.push_back({worker.descriptor(), POLLIN, 0});
        if (poll(pipes.data(), pipes.size(), -1) < 0) continue;
        auto worker = workers.begin();
        for (const auto& pipe : pipes) {
            const bool ended = pipe.revents != 0 && worker->read_some();
            if (ended) finished(worker->result());
            worker = ended ? workers.erase(worker) : std::next(worker);
        }
    }
}

}  // namespace qddc
