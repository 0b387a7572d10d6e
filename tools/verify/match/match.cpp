#include "verify/match/match.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "blocks/adc/adc.h"
#include "blocks/cic/cic.h"
#include "signal/files/sample_reader.h"
#include "stage/names.h"
#include "stage/range.h"
#include "stage/step_keys.h"
#include "verify/match/pruning_search.h"

namespace qddc {
namespace {

Range range_of(const Signal& signal) {
    Sample low = 0;
    Sample high = 0;
    for (const Iq v : signal) {
        low = std::min({low, v.i, v.q});
        high = std::max({high, v.i, v.q});
    }
    return {low, high};
}

/// Gives proposals their widths and overflow rules, and keeps the design that comes closest.
class Finisher {
public:
    Finisher(const Pins& pins, const RtlRun& run) : pins_(pins), run_(run), range_(range_of(run.actual)) {}

    /// Returns whether the design with these keys reproduces the run.
    bool consider(const Keys& keys, bool measure) {
        auto design = pins_.design(keys);
        if (!design) return false;
        match.exact = reproduces(*design, run_);
        if (match.exact || measure) keep_if_closer(std::move(*design));
        return match.exact;
    }

    bool finish(const Proposal& proposal) {
        Keys keys = proposal.structure->keys;
        if (proposal.pruning.back() > 0) {
            keys.push_back("cic.pruning=" + pruning_text(proposal.pruning));
            keys.push_back(fmt::format("cic.pruning_rounding={}", name_of(proposal.pruning_rounding)));
        }
        const auto endings = endings_of(proposal);
        for (std::size_t k = 0; k < endings.size(); ++k) {
            if (consider(keys + endings[k], k < 2 || proposal.steps.back().multiply != 1)) return true;
        }
        return false;
    }

    Match match;

private:
    /// The ways to end a proposal, the plainest first.
    std::vector<Keys> endings_of(const Proposal& proposal) const {
        const int textbook_bits = proposal.structure->design.cic->accumulator_bits;
        const int needed_bits = range_.bits();
        OpenSteps steps = proposal.steps;
        OutputStep& last = steps.back();
        const auto accumulator = [](int bits) { return fmt::format("cic.accumulator_bits={}", bits); };
        std::vector<Keys> endings;
        if (steps.size() == 1) {
            const bool corrects = last.multiply != 1;
            const int dropped_bits = proposal.pruning.back() + last.shift;
            const int usual_bits = static_cast<int>(
                pins_.cic_integer("output_bits").value_or(corrects ? needed_bits + 3 : textbook_bits - dropped_bits));
            for (const int bits : {usual_bits, needed_bits, needed_bits + 1, needed_bits + 2}) {
                for (const auto overflow : overflow_names) {
                    if (bits < needed_bits) continue;
                    endings.push_back({corrects ? "cic.gain_correction=true" : accumulator(dropped_bits + bits),
                                       fmt::format("cic.output_bits={}", bits),
                                       fmt::format("cic.rounding={}", name_of(last.rounding)),
                                       fmt::format("cic.overflow={}", overflow)});
                }
            }
        }
        // The textbook's accumulator, one that pruning error cannot wrap, and those that full scale does wrap.
        for (const int more_bits : {0, 2, -1, -2, -3}) {
            steps.front().bits = textbook_bits + more_bits - proposal.pruning.back() - steps.front().shift + 1;
            for (const bool is_signed : {true, false}) {
                for (const Overflow overflow : {Overflow::saturate, Overflow::wrap}) {
                    if (!is_signed && range_.low < 0) continue;
                    last = {last.multiply, last.shift, last.rounding, needed_bits - (is_signed ? 0 : 1),
                            overflow,      is_signed};
                    endings.push_back(
                        {accumulator(textbook_bits + more_bits), "cic.output_steps=" + steps_text(steps)});
                }
            }
        }
        return endings;
    }

    void keep_if_closer(Design design) {
        const Signal outputs = outputs_of(design, run_.codes);
        const std::size_t count = std::min(outputs.size(), run_.actual.size());
        std::size_t equal = 0;
        double squares = 0;
        for (std::size_t m = 0; m < count; ++m) {
            equal += outputs[m] == run_.actual[m];
            for (const int channel : {0, 1}) {
                squares +=
                    std::pow(static_cast<double>(Wide{part(outputs[m], channel)} - part(run_.actual[m], channel)), 2);
            }
        }
        if (count == 0 || (match.design && !match.exact && equal <= match.equal_outputs)) return;
        match.equal_outputs = equal;
        match.rms_error_lsb = std::sqrt(squares / static_cast<double>(count * design.output.channels()));
        match.design = std::move(design);
    }

    const Pins& pins_;
    const RtlRun& run_;
    Range range_;
};

bool find_mixer_alone(const Pins& pins, const RtlRun& run, Finisher& finisher) {
    if (pins["cic"] || run.actual.size() + run.allow_missing < run.codes.size()) return false;
    const auto fronts = front_ends(pins, run);
    return std::any_of(fronts.begin(), fronts.end(),
                       [&](const FrontEnd& front) { return finisher.consider(front.keys, true); });
}

/// Returns why it failed, or nothing.
std::optional<std::string> search(const Pins& pins, const RtlRun& run, Finisher& finisher) {
    if (!run.unknown.empty()) {
        return fmt::format("output {} has X or Z bits, which no design gives; reset every register", run.unknown[0]);
    }
    if (const std::size_t informative = OffsetFitter(run, 1).informative_outputs();
        informative < least_informative_outputs) {
        return fmt::format(
            "only {} output(s) vary, too few to tell one design from another; capture a few hundred outputs of "
            "random input",
            informative);
    }
    if (find_mixer_alone(pins, run, finisher)) return std::nullopt;
    const auto structures = find_structures(pins, run);
    if (structures.empty()) {
        return fmt::format("no mixer and CIC that the pinned keys allow turns {} inputs into {} {} outputs",
                           run.codes.size(), run.actual.size(), run.actual_is_complex ? "complex" : "real");
    }
    const Structure& likeliest = structures[0];
    const double unexplained = likeliest.fit.residual / likeliest.spread;
    if (unexplained > 0.4) {
        return fmt::format(
            "no mixer and CIC explains the output: the best leaves {:.0f}% of it; check adc.coding, that both files "
            "start at reset, that the input is random, and that no other filter follows the CIC",
            100 * unexplained);
    }
    if (search_pruning(pins, run, structures, [&](const Proposal& proposal) { return finisher.finish(proposal); }))
        return std::nullopt;
    const CicDesign& cic = *likeliest.design.cic;
    const std::string found =
        fmt::format("N = {}, R = {}, M = {} and offset = {} explain all but {:.2g}% of the output", cic.stages,
                    cic.decimation, cic.differential_delay, cic.offset, 100 * unexplained);
    if (cic.accumulator_bits > max_searched_accumulator_bits) {
        return fmt::format("{}, but match searches accumulators of at most {} bits; go on with qddc compare", found,
                           max_searched_accumulator_bits);
    }
    return found +
           ", but no pruning and output steps that were tried give the rest; capture more random input, or pin more "
           "keys";
}

}  // namespace

RtlRun read_unknown_run(const SampleFile& input, const SampleFile& actual, Pins& pins) {
    if (input.path == "-") throw Error("--input: match reads its input twice, so it cannot be a pipe; name a file");
    RtlRun run;
    ReadOptions options;
    options.format = input.format;
    options.bits = pins["adc"]["bits"].small_integer(1, 32, 0);
    options.is_signed = pins["adc"]["coding"].choice(coding_names, Coding::twos_complement) == Coding::twos_complement;
    const IntegerFile file = read_integer_file(input.path, options);
    const Range codes = range_of(file.samples);
    const int fitting_bits = file.info.unsigned_type ? file.info.bits : codes.bits() - (options.is_signed ? 0 : 1);
    const int bits = std::clamp(fitting_bits, 1, 32);
    if (pins.assume("adc", "bits", std::to_string(bits))) {
        run.warnings.push_back(
            {"assumed-bits",
             fmt::format("adc.bits is taken as {}, the fewest that hold the input; pin it with --set", bits)});
    }
    if (file.info.complex) pins.assume("adc", "complex", "true");
    if (pins.assume("adc", "sample_rate", fmt::format("{}", file.info.rate_hz.value_or(1e8))) && !file.info.rate_hz) {
        run.warnings.push_back(
            {"assumed-rate",
             "the samples do not depend on adc.sample_rate, which is written as 100 MHz; set your own"});
    }
    read_codes(pins.checked_adc(), input, run);
    read_actual({}, actual, run);
    return run;
}

Match find_design(const Pins& pins, const RtlRun& run) {
    Finisher finisher(pins, run);
    const auto failure = search(pins, run, finisher);
    Match match = std::move(finisher.match);
    if (failure) {
        match.notes.push_back(*failure);
        return match;
    }
    for (const auto& change : reproducing_changes(*match.design, subtle_changes(*match.design), run)) {
        const std::size_t dot = change.key.find('.');
        const std::string key = change.key.substr(dot + 1, change.key.find('[') - dot - 1);
        if (!pins[change.key.substr(0, dot)][key]) match.alternatives.push_back(change);
    }
    if (match.design->cic) {
        match.notes.emplace_back(
            "data shows the output's scale, but a width only where something overflows it: "
            "check cic.accumulator_bits and the output's bits against the RTL");
    }
    return match;
}

}  // namespace qddc
