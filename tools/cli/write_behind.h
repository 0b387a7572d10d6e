#pragma once

#include "dsp/jobs.h"
#include "signal/files/sample_writer.h"

namespace qddc {

/// Gathers samples, and has another job convert and write them while the next are gathered.
class WriteBehind final : public SampleWriter {
public:
    WriteBehind(std::unique_ptr<SampleWriter> writer, std::size_t streams, Jobs& jobs)
        : writer_(std::move(writer)), streams_(streams), task_(jobs) {}

    void write(const Iq* samples, std::size_t count) override {
        gathered_.insert(gathered_.end(), samples, samples + count * streams_);
        if (gathered_.size() >= least_samples) pass_on();
    }

    void flush() override {
        pass_on();
        task_.finish();
        writer_->flush();
    }

    /// These two need flush() first.
    void commit() override { writer_->commit(); }
    std::vector<Warning> warnings() const override { return writer_->warnings(); }

private:
    static constexpr std::size_t least_samples = 32768;

    void pass_on() {
        task_.finish();
        std::swap(gathered_, passed_);
        gathered_.clear();
        task_.start([this] { writer_->write(passed_.data(), passed_.size() / streams_); });
    }

    std::unique_ptr<SampleWriter> writer_;
    std::size_t streams_;
    std::vector<Iq> gathered_;
    std::vector<Iq> passed_;
    Jobs::Task task_;
};

}  // namespace qddc
