#include <algorithm>
#include <utility>

#include "systemc/chain_model.h"
#include "timing/latency_tally.h"

namespace qddc {
namespace {

/// An sc_fifo that notes its level, and shows each token read to an observer.
class WatchedFifo final : public sc_core::sc_fifo<Token> {
public:
    using sc_fifo::read;
    using sc_fifo::sc_fifo;

    bool nb_read(Token& token) override {
        if (!sc_fifo::nb_read(token)) return false;
        if (observer) observer(token);
        return true;
    }

    void read(Token& token) override {
        sc_fifo::read(token);
        if (observer) observer(token);
    }

    TokenHandler observer;
    std::uint64_t level = 0;
    std::uint64_t peak = 0;

private:
    void update() override {
        if (observer) {
            sc_fifo::update();
        } else {
            // Between two clocked blocks nobody waits on a FIFO's events, so they are not worth sending.
            m_num_readable += std::exchange(m_num_written, 0) - std::exchange(m_num_read, 0);
        }
        level = static_cast<std::uint64_t>(num_available());
        peak = std::max(peak, level);
    }
};

class CycleModel final : public Chain::Model {
public:
    CycleModel(const Design& design, Source& source, TokenHandler handler)
        : Model(design), latencies_(design.stages, observed_) {
        adc_ = &add(std::make_unique<AdcModule>("adc", design, source), *design.stages[0]);
        for (const BlockDesign& block : blocks_of(design)) {
            WatchedFifo& upstream = *stages_.back().fifo;
            add(std::make_unique<BlockModule>(free_name(block.name).c_str(), design, block.name), block).in(upstream);
        }
        if (handler) {
            sink_ = std::make_unique<SinkModule>("sink", design, std::move(handler));
            sink_->clock(clock);
            sink_->in(*stages_.back().fifo);
        }
        stages_.back().fifo->observer = [this](const Token& token) {
            observed_.cycles = clock.cycle() + 1;
            latencies_.add(clock.cycle() - token.trigger_cycle, token.size());
        };
        clock.start([this] { return finished(); });
    }

    sc_core::sc_fifo<Token>& output() override { return *stages_.back().fifo; }

    bool finished() const override {
        return adc_->finished() && std::all_of(stages_.begin(), stages_.end(), [](const Link& stage) {
                   return stage.module->idle() && stage.fifo->level == 0;
               });
    }

    TimingReport timing() const override {
        TimingReport report = observed_;
        report.samples_in = adc_->samples_taken();
        for (const auto& [name, module, fifo] : stages_) {
            report.blocks.push_back({name, module->stall_cycles(), module->dropped(), fifo->peak});
        }
        return report;
    }

    std::vector<Overflows> overflows() const override {
        std::vector<Overflows> counts;
        for (const Link& stage : stages_) counts.push_back(stage.module->overflows());
        return counts;
    }

    void trace(sc_core::sc_trace_file* file) const override {
        sc_core::sc_trace(file, clock, clock.name());
        for (const auto& [name, module, fifo] : stages_) {
            module->trace(file);
            sc_core::sc_trace(file, fifo->level, std::string(module->name()) + ".fifo_level", 17);
        }
    }

private:
    struct Link {
        std::string name;
        std::unique_ptr<PipelineModule> module;
        std::unique_ptr<WatchedFifo> fifo;
    };

    template <class Module>
    Module& add(std::unique_ptr<Module> owned, const BlockDesign& block) {
        Module& module = *owned;
        auto fifo = std::make_unique<WatchedFifo>(free_name(block.name + "_fifo").c_str(), block.timing.fifo_depth);
        module.clock(clock);
        module.out(*fifo);
        stages_.push_back({block.name, std::move(owned), std::move(fifo)});
        return module;
    }

    std::vector<Link> stages_;
    const AdcModule* adc_ = nullptr;
    std::unique_ptr<SinkModule> sink_;
    TimingReport observed_;
    LatencyTally latencies_;
};

}  // namespace

std::unique_ptr<Chain::Model> make_cycle_model(const Design& design, Source& source, TokenHandler handler) {
    return std::make_unique<CycleModel>(design, source, std::move(handler));
}

}  // namespace qddc
