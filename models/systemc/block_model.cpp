#define SC_INCLUDE_DYNAMIC_PROCESSES
#include <algorithm>

#include "design/overflow_counts.h"
#include "systemc/burst.h"
#include "systemc/chain_model.h"
#include "systemc/timebase.h"

// A burst borrows its producer's memory and matches one position of the engine, so only one is on its way at a time:
// the ADC starts the next when the last module has passed this one on.

namespace qddc {
namespace {

/// Enough to make the cost of a token vanish, and few enough for the cache. Streams that run side by side need more,
/// to pay for waking their threads.
std::size_t burst_samples(const Design& design) {
    const std::size_t samples = 32768 / design.adc.output.values();
    if (design.output.streams == 1) return samples;
    const auto shared = static_cast<std::size_t>(0x1p19 / design.output.streams / highest_ratio(design.stages));
    return std::max(samples, shared);
}

struct SamplerModule final : sc_core::sc_module {
    sc_core::sc_fifo_out<Burst> out{"out"};

    SamplerModule(const sc_core::sc_module_name& name, const Design& design, Source& source, Engine& engine,
                  const sc_core::sc_event& passed_on)
        : sc_module(name), sampler(design, source, engine) {
        const std::size_t samples = burst_samples(design);
        sc_core::sc_spawn([this, samples, &passed_on] {
            for (Burst burst; !burst.is_last; wait(passed_on)) out.write(burst = sampler.next(samples));
        });
    }

    Sampler sampler;
};

struct SectionModule final : sc_core::sc_module {
    sc_core::sc_fifo_in<Burst> in{"in"};
    sc_core::sc_fifo_out<Burst> out{"out"};

    SectionModule(const sc_core::sc_module_name& name, Section& section) : sc_module(name) {
        sc_core::sc_spawn([this, &section] {
            for (Burst burst; !burst.is_last;) out.write(burst = section.process(in.read()));
        });
    }
};

/// Gathers what the design's sink has read into one token, and passes that on at the time of the last such read.
class DeliveryModule final : public sc_core::sc_module {
public:
    sc_core::sc_fifo_in<Burst> in{"in"};
    sc_core::sc_fifo_out<Token> out{"out"};
    sc_core::sc_event passed_on;
    bool finished = false;

    DeliveryModule(const sc_core::sc_module_name& name, const Design& design, const Engine& engine,
                   TokenHandler handler)
        : sc_module(name),
          engine_(engine),
          handler_(std::move(handler)),
          complex_(design.output.complex),
          streams_(design.output.streams),
          cycles_(design.clock.frequency_hz) {
        token_.clear(streams_);
        sc_core::sc_spawn([this] {
            while (!finished) deliver(in.read());
        });
    }

private:
    void deliver(const Burst& burst) {
        const std::size_t read = engine_.delivered_samples() - delivered_samples_;
        delivered_samples_ += read;
        gather(burst, read);
        if (read > 0) {
            const Delivery& last = engine_.last_delivery();
            token_.trigger_cycle = last.cycle - last.latency_cycles;
            const sc_core::sc_time& now = sc_core::sc_time_stamp();
            wait(std::max(cycles_.time_of(last.cycle), now) - now);
            handler_ ? handler_(token_) : out.write(token_);
        }
        finished = burst.is_last;
        passed_on.notify(sc_core::SC_ZERO_TIME);
    }

    /// Puts the oldest `read` samples into the token. The rest still wait in the chain's last FIFO.
    void gather(const Burst& burst, std::size_t read) {
        token_.resize(waiting_.size() / streams_ + burst.samples);
        Iq* fresh = std::copy(waiting_.begin(), waiting_.end(), token_.begin());
        const std::int64_t* values = std::get<const std::int64_t*>(burst.values);
        for (std::size_t k = 0; k < burst.samples * streams_; ++k) {
            fresh[k] = complex_ ? Iq{values[2 * k], values[2 * k + 1]} : Iq{values[k], 0};
        }
        waiting_.assign(token_.begin() + read * streams_, token_.end());
        token_.resize(read);
    }

    const Engine& engine_;
    TokenHandler handler_;
    bool complex_;
    std::size_t streams_;
    Timebase cycles_;
    std::uint64_t delivered_samples_ = 0;
    std::vector<Iq> waiting_;
    Token token_;
};

class BlockModel final : public Chain::Model {
public:
    BlockModel(const Design& design, Source& source, TokenHandler handler)
        : Model(design),
          sink_(design.sink, design.stimulus.seed),
          engine_(design.stages, design.clock, sink_),
          overflows_(design),
          sections_(make_sections(design, engine_, overflows_.meters())),
          delivery_("sink", design, engine_, std::move(handler)),
          sampler_("adc", design, source, engine_, delivery_.passed_on) {
        sampler_.out(add_fifo("adc"));
        for (auto& section : sections_) {
            auto& module =
                *modules_.emplace_back(std::make_unique<SectionModule>(free_name(section.name()).c_str(), section));
            module.in(*fifos_.back());
            module.out(add_fifo(section.name()));
        }
        delivery_.in(*fifos_.back());
        delivery_.out(output_);
    }

    sc_core::sc_fifo<Token>& output() override { return output_; }
    bool finished() const override { return delivery_.finished && output_.num_free() == 1; }
    TimingReport timing() const override { return engine_.report(); }
    std::vector<Overflows> overflows() const override { return overflows_.counts(); }

private:
    sc_core::sc_fifo<Burst>& add_fifo(const std::string& after) {
        return *fifos_.emplace_back(std::make_unique<sc_core::sc_fifo<Burst>>(free_name(after + "_fifo").c_str(), 1));
    }

    DesignedSink sink_;
    Engine engine_;
    OverflowCounts overflows_;
    std::vector<Section> sections_;
    DeliveryModule delivery_;
    SamplerModule sampler_;
    std::vector<std::unique_ptr<SectionModule>> modules_;
    std::vector<std::unique_ptr<sc_core::sc_fifo<Burst>>> fifos_;
    sc_core::sc_fifo<Token> output_{"output", 1};
};

}  // namespace

std::unique_ptr<Chain::Model> make_block_model(const Design& design, Source& source, TokenHandler handler) {
    return std::make_unique<BlockModel>(design, source, std::move(handler));
}

}  // namespace qddc
