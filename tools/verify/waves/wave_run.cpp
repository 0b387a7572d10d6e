#include "verify/waves/wave_run.h"

#include <fmt/core.h>

#include <algorithm>
#include <memory>

#include "blocks/adc/codes.h"
#include "design/chain.h"
#include "stage/rounding.h"
#include "verify/waves/wave_bus.h"

namespace qddc {
namespace {

/// Takes both buses' samples off a waveform, an edge at a time.
class Sampler {
public:
    Sampler(const Design& design, const WaveNames& names)
        : design_(design),
          reset_level_(names.reset.find_first_of("!~") == 0 ? '0' : '1'),
          clock_("--clock", names.clock),
          reset_("--reset", names.reset.substr(reset_level_ == '0' ? 1 : 0)),
          has_reset_(!names.reset.empty()),
          input_("--input", names.input),
          actual_("--actual", names.actual),
          reader_(names.path, [&](const VcdVariable& variable) {
              clock_.consider(variable);
              if (has_reset_) reset_.consider(variable);
              input_.consider(variable);
              actual_.consider(variable);
          }) {}

    void read(RtlRun& run) {
        const Wire clock = watch_wire(clock_, reader_);
        const Wire reset = has_reset_ ? watch_wire(reset_, reader_) : Wire{};
        input_.watch(reader_, design_.adc.output, design_.adc.bits, design_.clock.lanes);
        actual_.watch(reader_, design_.output, design_.output.bits, design_.clock.lanes);
        run.codes = Tape(design_.adc.output.values());
        run.actual = Tape(design_.output.values());
        run.is_padded = true;
        while (reader_.next_instant()) {
            if (reader_.bit_before(clock.watched, clock.place) != '0' ||
                reader_.bit_after(clock.watched, clock.place) != '1')
                continue;
            ++edges_;
            const char level = has_reset_ ? reader_.bit_before(reset.watched, reset.place) : '-';
            level == reset_level_ || level == 'x' ? start_again(run) : take_transfers(run);
        }
        if (edges_ == 0) clock_.fail(fmt::format("it never rises in {}; name the clock of both buses", reader_.name()));
        if (!bad_code_.empty()) throw Error(bad_code_);
    }

    std::optional<LatencyRange> latency() const {
        const Triggers triggers = chain_triggers(design_);
        std::optional<LatencyRange> range;
        for (std::uint64_t m = 0; m < output_edges_.size() && triggers.trigger(m) < input_edges_.size(); ++m) {
            const std::int64_t cycles = output_edges_.value(m) - input_edges_.value(triggers.trigger(m));
            range = range ? LatencyRange{std::min(range->least, cycles), std::max(range->greatest, cycles)}
                          : LatencyRange{cycles, cycles};
        }
        return range;
    }

    std::vector<std::string> notes() const {
        std::vector<std::string> notes = input_.notes(reader_);
        for (const std::string& note : actual_.notes(reader_)) notes.push_back(note);
        if (reset_time_ && input_edges_.empty()) {
            notes.push_back(
                fmt::format("no input follows the last reset, at {}; write !NAME for one that acts when low",
                            reader_.time_text(*reset_time_)));
        }
        if (const auto resumed = reader_.resumed(); resumed && *resumed > reset_time_.value_or(0)) {
            notes.push_back(
                fmt::format("dumping was off until {}, so samples may be lacking", reader_.time_text(*resumed)));
        }
        if (has_spare_bits_in_use_) {
            notes.push_back(fmt::format("on --actual, the bits above the lowest {} are in use, and were not compared",
                                        design_.output.bits));
        }
        return notes;
    }

    std::string time_of(std::uint64_t output) const {
        return reader_.time_text(static_cast<std::uint64_t>(output_times_.value(output)));
    }

private:
    void start_again(RtlRun& run) {
        for (Tape* tape : {&run.codes, &run.actual, &run.unknown, &input_edges_, &output_edges_, &output_times_})
            tape->clear();
        input_.reset();
        actual_.reset();
        bad_code_.clear();
        has_spare_bits_in_use_ = false;
        reset_time_ = reader_.time();
    }

    void take_transfers(RtlRun& run) {
        for (const auto word : input_.transfer(reader_)) {
            run.codes.append(code_of(word));
            if (run.codes.size() > input_edges_.size()) input_edges_.append(edges_);
        }
        for (const auto [bits, is_known] : actual_.transfer(reader_)) {
            const auto index = static_cast<Sample>(run.actual.size());
            if (!is_known && (run.unknown.empty() || run.unknown.value(run.unknown.size() - 1) != index))
                run.unknown.append(index);
            const __int128_t spare = __int128_t{bits} >> design_.output.bits;
            has_spare_bits_in_use_ |= is_known && spare != 0 && __int128_t{bits} >> (design_.output.bits - 1) != -1;
            run.actual.append(bits);
            if (run.actual.size() == output_edges_.size()) continue;
            output_edges_.append(edges_);
            output_times_.append(static_cast<Sample>(reader_.time()));
        }
    }

    /// A bad code is an error only if no reset follows it.
    Sample code_of(WaveBus::Word word) {
        const AdcDesign& adc = design_.adc;
        const bool is_one_wire = input_.value_bits() < static_cast<std::size_t>(adc.code_bits());
        const auto code = is_one_wire ? (word.bits == 0 ? adc.min_code() : adc.max_code())
                                      : Sample(wrap<__int128_t>(word.bits, adc.code_bits(), adc.has_signed_codes()));
        if ((!word.is_known || !adc.has_code(code)) && bad_code_.empty()) {
            bad_code_ = fmt::format("{}: at {}, --input takes a sample, but {}; check its valid, and --reset",
                                    reader_.name(), reader_.time_text(reader_.time()),
                                    word.is_known ? misfit_text(adc, code) : "that has X or Z bits");
        }
        return code;
    }

    const Design design_;
    char reset_level_;
    SignalName clock_;
    SignalName reset_;
    bool has_reset_;
    WaveBus input_;
    WaveBus actual_;
    VcdReader reader_;
    std::int64_t edges_ = 0;
    Tape input_edges_;  ///< For each frame, the number of the edge that completed it.
    Tape output_edges_;
    Tape output_times_;
    std::optional<std::uint64_t> reset_time_;
    std::string bad_code_;
    bool has_spare_bits_in_use_ = false;
};

}  // namespace

WaveFindings read_waves(const Design& design, const WaveNames& names, RtlRun& run) {
    const auto sampler = std::make_shared<Sampler>(design, names);
    sampler->read(run);
    return {sampler->latency(), sampler->notes(), [sampler](std::uint64_t output) { return sampler->time_of(output); }};
}

}  // namespace qddc
