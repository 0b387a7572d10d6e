#include "core/bench_trace.h"

#include <fmt/format.h>
#include <qddc/modules.h>

#include <deque>
#include <random>

#include "blocks/adc/codes.h"
#include "stage/stage.h"
#include "timing/arrivals.h"

namespace qddc {
namespace {

constexpr std::uint64_t first_run_cycles = 1000;
constexpr int idle_cycles_at_end = 8;
constexpr std::uint64_t longest_spell_cycles = 256;

/// The cycle model's modules, on a clock that ticks when it is told to. Without a source, it has no ADC.
class SteppedChain : public sc_core::sc_module {
public:
    SteppedChain(const sc_core::sc_module_name& name, const Design& design, Source* source) : sc_module(name) {
        for (const auto& stage : design.stages) {
            sc_core::sc_fifo<Token>& fifo = fifos.emplace_back(stage->timing.fifo_depth);
            const char* free_name = sc_core::sc_gen_unique_name("block");
            if (fifos.size() > 1) {
                auto block = std::make_unique<BlockModule>(free_name, design, stage->name);
                block->in(fifos[fifos.size() - 2]);
                modules.push_back(std::move(block));
            } else if (source != nullptr) {
                modules.push_back(std::make_unique<AdcModule>(free_name, design, *source));
            } else {
                continue;
            }
            modules.back()->clock(clock_);
            modules.back()->out(fifo);
        }
        using SC_CURRENT_USER_MODULE [[maybe_unused]] = SteppedChain;  // for SystemC before 3.0
        SC_METHOD(on_edge);
        sensitive << clock_.posedge_event();
        dont_initialize();
    }

    /// One cycle, in which `input` is written if there is one, and the last FIFO is read into `output` if there is one.
    void tick(const Token* input, Token* output) {
        input_ = input;
        output_ = output;
        for (const bool level : {true, false}) {
            clock_.write(level);
            sc_core::sc_start(sc_core::sc_get_time_resolution());
        }
    }

    bool takes() const { return fifos.front().num_free() > 0; }
    bool gives() const { return fifos.back().num_available() > 0; }

    bool are_fifos_empty() const {
        return std::all_of(fifos.begin(), fifos.end(), [](const auto& fifo) { return fifo.num_available() == 0; });
    }

    bool is_idle() const {
        return are_fifos_empty() && std::all_of(modules.begin(), modules.end(), std::mem_fn(&PipelineModule::idle));
    }

    std::deque<sc_core::sc_fifo<Token>> fifos;
    std::vector<std::unique_ptr<PipelineModule>> modules;

private:
    void on_edge() {
        if (input_ != nullptr) fifos.front().nb_write(*input_);
        if (output_ != nullptr) fifos.back().nb_read(*output_);
    }

    sc_core::sc_signal<bool> clock_{"clock"};
    const Token* input_ = nullptr;
    Token* output_ = nullptr;
};

/// The sink goes in spells: always ready, ready in half of the cycles, or not at all until the chain is full.
class RandomStalls {
public:
    explicit RandomStalls(std::uint64_t seed) : random_(seed) {}

    /// With `may_fill`, a stall goes on until that is no longer so.
    bool is_sink_ready(bool may_fill) {
        if (left_ == 0 && !(spell_ == Spell::stalled && may_fill)) {
            spell_ = spell_ != Spell::ready ? Spell::ready : one_in(2) ? Spell::fitful : Spell::stalled;
            if (spell_ == Spell::ready) is_sparse_ = one_in(3);
            longest_ = std::min(longest_ + 4, longest_spell_cycles);
            left_ = 1 + random_() % (spell_ == Spell::stalled ? longest_ / 4 : longest_);
        }
        left_ -= left_ > 0 ? 1 : 0;
        return spell_ == Spell::ready || (spell_ == Spell::fitful && one_in(2));
    }

    /// Now and then the source is slow, so that the FIFOs run empty and the pipelines have gaps.
    bool source_rests() { return one_in(is_sparse_ ? 2 : 16); }

    bool one_in(unsigned n) { return random_() % n == 0; }

private:
    enum class Spell { ready, fitful, stalled };

    std::mt19937_64 random_;
    Spell spell_ = Spell::fitful;
    bool is_sparse_ = false;
    std::uint64_t left_ = 0;
    std::uint64_t longest_ = 8;  ///< It starts small, so that a short run has many spells too.
};

/// Values side by side in hexadecimal, the first lowest.
void add_word(std::string& text, const StreamPort& port, const std::int64_t* values, std::size_t count) {
    const int bits = 8 * port.value_bytes();
    text += ' ';
    while (count-- > 0)
        fmt::format_to(std::back_inserter(text), "{:0{}x}",
                       static_cast<std::uint64_t>(values[count]) << (64 - bits) >> (64 - bits), bits / 4);
}

class BenchRecorder {
public:
    BenchRecorder(const Design& design, const VerilogCore& core, std::vector<std::int64_t> codes)
        : design_(design),
          core_(core),
          token_values_(static_cast<std::size_t>(core.input.frames) * core.input.format.values()),
          codes_(std::move(codes)),
          stalls_(design.stimulus.seed),
          may_drop_(std::any_of(design.stages.begin() + 1, design.stages.end(),
                                [](const StagePointer& stage) { return stage->timing.when_full == WhenFull::drop; })) {
        // The port takes only whole tokens, so the last frame is repeated to fill one.
        while (codes_.size() % token_values_ != 0) codes_.push_back(codes_[codes_.size() - core.input.format.values()]);
    }

    BenchTrace record() {
        const std::size_t first_values = std::min<std::size_t>(codes_.size(), first_run_cycles * token_values_);
        const auto source = open_codes(design_, {codes_.data(), codes_.data() + first_values});
        SteppedChain with_adc("with_adc", design_, source.get());
        SteppedChain with_source("with_source", design_, nullptr);
        sc_core::sc_start(sc_core::sc_get_time_resolution());
        run_at_the_adcs_pace(with_adc);
        run_all_codes(with_source);
        for (const auto& module : with_source.modules) trace_.dropped += module->dropped();
        return std::move(trace_);
    }

private:
    std::size_t tokens() const { return codes_.size() / token_values_; }

    void reset() {
        trace_.text += "10\n";
        ++trace_.cycles;
    }

    void run_at_the_adcs_pace(SteppedChain& chain) {
        reset();
        std::size_t next = 0;
        for (std::uint64_t cycle = 0; cycle < first_run_cycles && 2 * next < tokens(); ++cycle) {
            const bool offers = take_cycle(design_.clock, next) + design_.adc.timing.latency_cycles == cycle;
            add_cycle(chain, offers ? &codes_[next++ * token_values_] : nullptr, nullptr, stalls_.is_sink_ready(false));
        }
    }

    /// Where a block could drop, the stalls are short and the source waits for them, so that it has no need to.
    void run_all_codes(SteppedChain& chain) {
        reset();
        std::size_t next = 0;
        bool offers = false;
        bool is_ready = true;
        for (int idle = 0; idle < idle_cycles_at_end; idle += next == tokens() && chain.is_idle() ? 1 : 0) {
            trace_.is_cut_short = trace_.cycles >= most_trace_cycles || trace_.text.size() >= most_trace_bytes;
            if (trace_.is_cut_short) break;
            offers =
                next < tokens() && (offers || (!stalls_.source_rests() && (!may_drop_ || chain.are_fifos_empty())));
            const bool takes = chain.takes();
            is_ready = may_drop_ ? !is_ready || !stalls_.one_in(16) || chain.fifos.back().num_free() < 3
                                 : stalls_.is_sink_ready(takes && next < tokens());
            const std::int64_t* codes = offers ? &codes_[next * token_values_] : nullptr;
            const Token token = offers ? token_of(codes) : Token();
            add_cycle(chain, codes, offers ? &token : nullptr, is_ready);
            next += offers && takes ? 1 : 0;
            offers = offers && !takes;
        }
        trace_.frames = next * core_.input.frames;
    }

    Token token_of(const std::int64_t* codes) const {
        const SampleFormat& format = core_.input.format;
        Token token;
        token.clear(static_cast<std::size_t>(format.streams));
        for (std::size_t k = 0; k < token_values_; k += format.channels())
            token.push_back(decoded(design_.adc, {codes[k], format.complex ? codes[k + 1] : 0}));
        return token;
    }

    void add_cycle(SteppedChain& chain, const std::int64_t* codes, const Token* input, bool is_ready) {
        const bool offers = codes != nullptr;
        const bool is_read = is_ready && chain.gives();
        fmt::format_to(std::back_inserter(trace_.text), "{:x}",
                       offers << 3 | chain.takes() << 2 | chain.gives() << 1 | int{is_ready});
        if (offers) add_word(trace_.text, core_.input, codes, token_values_);
        trace_.refused += offers && !chain.takes() ? 1 : 0;
        Token output;
        chain.tick(input, is_read ? &output : nullptr);
        if (is_read) add_output(output);
        trace_.text += '\n';
        ++trace_.cycles;
    }

    void add_output(const Token& token) {
        const std::size_t bytes = token.size() * core_.output.frame_bytes();
        trace_.text += ' ';
        if (bytes % 4 != 0) trace_.text += "0137"[bytes % 4];
        trace_.text.append(bytes / 4, 'f');
        std::vector<std::int64_t> values;
        for (const Iq& sample : token) {
            values.push_back(sample.i);
            if (core_.output.format.complex) values.push_back(sample.q);
        }
        add_word(trace_.text, core_.output, values.data(), values.size());
        ++trace_.outputs;
    }

    const Design& design_;
    const VerilogCore& core_;
    std::size_t token_values_;
    std::vector<std::int64_t> codes_;
    RandomStalls stalls_;
    bool may_drop_;
    BenchTrace trace_;
};

}  // namespace

BenchTrace record_bench(const Design& design, const VerilogCore& core, const std::vector<std::int64_t>& codes) {
    return BenchRecorder(design, core, codes).record();
}

}  // namespace qddc
