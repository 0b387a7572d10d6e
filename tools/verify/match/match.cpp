#include "verify/match/match.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "blocks/adc/adc.h"
#include "signal/files/sample_reader.h"
#include "stage/range.h"
#include "verify/match/searches.h"
#include "verify/match/structure.h"
#include "verify/replay.h"

namespace qddc {
namespace {

/// What the pins say of the output's frames. Its width is not known, nor with one stream whether it is complex.
SampleFormat output_format(const Pins& pins) {
    SampleFormat format;
    format.streams = pins["adc"]["streams"].small_integer(1, max_streams, 1);
    format.complex = pins["adc"]["complex"].boolean(false);
    for (const PinnedBlock& block : pins.blocks()) {
        const Field table = pins[block.name];
        format.complex |= (block.kind == "mixer" || block.kind == "cordic") && table["shift"].word() != "fs/2";
        for (const Field& key : {table["shift"], table["phase_step"]}) {
            if (key.is_list()) format.streams = static_cast<int>(key.list(1, max_streams).size());
        }
    }
    return format;
}

/// Why no search is worth starting; "" if one is.
std::string objection_to(const Opening& run) {
    if (!run.whole.unknown.empty()) {
        return fmt::format("output {} has X or Z bits, which no design gives; reset every register",
                           run.whole.unknown.value(0));
    }
    const std::size_t informative = OffsetFitter(run, 1).informative_outputs();
    if (informative >= least_informative_outputs) return "";
    return fmt::format(
        "only {} output(s) vary, too few to tell one design from another; capture a few hundred outputs of random "
        "input",
        informative);
}

/// Runs the searches that the pins allow, the likeliest first. Returns what each has to say if it failed.
std::vector<std::string> search(Hunt& hunt) {
    const Pins& pins = hunt.pins;
    const std::vector<PinnedBlock> blocks = pins.blocks();
    const auto is_free = [&](const PinnedBlock& block) { return pins.has_free_taps(block); };
    if (std::any_of(blocks.begin(), blocks.end(), is_free)) return {search_fir(hunt)};
    if (!pins.suit_a_cic()) return {search_chain(hunt)};

    const auto is_open = [&] { return !hunt.referee.is_done() && !hunt.referee.is_near(); };
    std::string fir_note;
    const auto try_fir = [&] {
        if (is_open() && fir_note.empty() && !pins["chain"] && !pins.removes("fir")) fir_note = search_fir(hunt);
    };
    std::vector<std::string> notes = {search_cic(hunt, try_fir)};
    if (is_open() && (pins["chain"] || pins["mixer"])) search_chain(hunt);
    try_fir();
    if (!fir_note.empty()) notes.push_back(fir_note);
    return notes;
}

/// The subtle neighbours that the pins allow.
std::vector<Change> free_slips(const Pins& pins, const Design& design) {
    std::vector<Change> changes = neighbours_of(design).subtle.list;
    const auto is_pinned = [&](const Change& change) { return !pins.leaves_free(change.key); };
    changes.erase(std::remove_if(changes.begin(), changes.end(), is_pinned), changes.end());
    return changes;
}

/// A rare tie or overflow may be all that is wrong with the closest design, and may lie past the opening.
void settle(Hunt& hunt) {
    Referee& referee = hunt.referee;
    referee.renew();
    for (std::string tried; !referee.is_done() && referee.is_near() && referee.closest()->toml != tried;) {
        const Design closest = *referee.closest();
        tried = closest.toml;
        for (const Change& change : free_slips(hunt.pins, closest)) {
            if (referee.consider(neighbour(closest, {change}))) return;
        }
    }
}

/// Over the whole run.
void measure_closest(const RtlRun& run, Match& match) {
    const std::size_t width = run.actual.width();
    std::optional<std::uint64_t> first_wrong;
    std::uint64_t values = 0;
    double squares = 0;
    replay(*match.design, run.codes, [&](std::uint64_t first, const Values& expected) {
        const Values actual = run.actual.read(first, expected.size() / width);
        for (std::size_t k = 0; k < actual.size(); k += width) {
            const bool is_equal = std::equal(&actual[k], &actual[k] + width, &expected[k]);
            match.equal_outputs += is_equal ? 1 : 0;
            if (!is_equal && !first_wrong) first_wrong = first + k / width;
        }
        for (std::size_t k = 0; k < actual.size(); ++k)
            squares += std::pow(static_cast<double>(__int128_t{actual[k]} - expected[k]), 2);
        values += actual.size();
        return actual.size() == expected.size();
    });
    match.rms_error_lsb = std::sqrt(squares / static_cast<double>(std::max<std::uint64_t>(values, 1)));
    if (first_wrong) match.notes.push_back(fmt::format("the closest design first differs at output {}", *first_wrong));
}

}  // namespace

RtlRun read_unknown_run(const SampleFile& input, const SampleFile& actual, Pins& pins) {
    if (input.path == "-") throw Error("--input: match reads its input twice, so it cannot be a pipe; name a file");
    RtlRun run;
    ReadOptions options;
    options.format = input.format;
    options.bits = pins["adc"]["bits"].small_integer(1, 32, 0);
    options.is_signed = pins["adc"]["coding"].choice(coding_names, Coding::twos_complement) == Coding::twos_complement;
    options.streams = pins["adc"]["streams"].small_integer(1, max_streams, 1);
    if (options.streams > 1) options.complex = pins["adc"]["complex"].boolean(false);
    IntegerReader file(input.path, options);
    Sample low = 0;
    Sample high = 0;
    for (Values values; file.read(values);) {
        low = std::min(low, *std::min_element(values.begin(), values.end()));
        high = std::max(high, *std::max_element(values.begin(), values.end()));
    }
    const Range codes{low, high};
    const int fitting_bits = file.info().unsigned_type ? file.info().bits : codes.bits() - (options.is_signed ? 0 : 1);
    const int bits = std::clamp(fitting_bits, 1, 32);
    if (pins.assume("adc", "bits", std::to_string(bits))) {
        run.warnings.push_back(
            {"assumed-bits",
             fmt::format("adc.bits is taken as {}, the fewest that hold the input; pin it with --set", bits)});
    }
    if (file.info().complex) pins.assume("adc", "complex", "true");
    if (pins.assume("adc", "sample_rate", fmt::format("{}", file.info().rate_hz.value_or(1e8))) &&
        !file.info().rate_hz) {
        run.warnings.push_back(
            {"assumed-rate",
             "the samples do not depend on adc.sample_rate, which is written as 100 MHz; set your own"});
    }
    read_codes(pins.checked_adc(), input, run);
    read_actual(output_format(pins), actual, run);
    return run;
}

Match find_design(const Pins& pins, const RtlRun& run) {
    const Opening opening(run, output_format(pins).streams);
    Match match;
    if (const std::string objection = objection_to(opening); !objection.empty()) {
        match.notes = {objection};
        return match;
    }
    Hunt hunt{pins, opening, Referee(opening)};
    const std::vector<std::string> failures = search(hunt);
    settle(hunt);
    match.exact = hunt.referee.is_exact();
    match.design = hunt.referee.closest();
    if (!match.exact) {
        std::copy_if(failures.begin(), failures.end(), std::back_inserter(match.notes),
                     [](const std::string& note) { return !note.empty(); });
        if (match.design) measure_closest(run, match);
        return match;
    }
    for (const Change& change : free_slips(pins, *match.design)) {
        const auto other = neighbour(*match.design, {change});
        if (other && reproduces(*other, run)) match.alternatives.push_back(change);
    }
    match.notes = hunt.doubts;
    if (match.design->cic || match.design->fir || match.design->stages.size() > 2) {
        match.notes.push_back(fmt::format(
            "data shows the output's scale, but a width only where something overflows it: check {}the output's bits "
            "against the RTL",
            match.design->cic ? "cic.accumulator_bits and " : ""));
    }
    return match;
}

}  // namespace qddc
