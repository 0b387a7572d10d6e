#include "tlm/change_queue.h"

#include <qddc/registers.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace qddc {
namespace {

constexpr std::size_t max_pending = 4096;
constexpr std::uint32_t analog_gain_knob = 4;
constexpr double steps_a_db = 1000;

std::size_t block_of(std::uint32_t select) {
    return (select & QDDC_SELECT_BLOCK) >> QDDC_SELECT_BLOCK_LSB;
}

}  // namespace

ChangeQueue::ChangeQueue(const Design& design, AdcInput& input)
    : input_(input), designed_gain_db_(design.adc.input_gain_db), stages_(design.stages), designed_(stages_) {}

void ChangeQueue::describe(const Design& design) {
    stages_ = design.stages;
    designed_ = KnobPanel(stages_);
}

bool ChangeQueue::is_gain(std::uint32_t select) const {
    return select == analog_gain_knob << QDDC_SELECT_KNOB_LSB && input_.feed().input_gain_db();
}

void ChangeQueue::select(std::uint32_t select) {
    if (is_gain(select)) input_.feed().expect_gains();
}

std::optional<Turn> ChangeQueue::turn_of(std::uint32_t select, std::int64_t value) {
    const std::uint32_t knob = (select & QDDC_SELECT_KNOB) >> QDDC_SELECT_KNOB_LSB;
    if (block_of(select) >= stages_.size() || knob >= analog_gain_knob) return std::nullopt;
    Turn turn;
    turn.stage = block_of(select);
    turn.knob = static_cast<Knob>(knob);
    turn.step = (select & QDDC_SELECT_STEP) >> QDDC_SELECT_STEP_LSB;
    turn.stream = static_cast<int>((select & QDDC_SELECT_STREAM) >> QDDC_SELECT_STREAM_LSB) - 1;
    const Knobs& knobs = designed_.knobs(turn.stage)[0];
    turn.value = turn.is_of_phase() && knobs.phase ? static_cast<std::int64_t>(knobs.phase->within_turn(value)) : value;
    return objection_to(turn, *stages_[turn.stage], knobs).empty() ? std::optional(turn) : std::nullopt;
}

std::uint32_t ChangeQueue::block_word(std::uint32_t select) {
    std::size_t word = (stages_.size() - 1) << QDDC_BLOCK_LAST_LSB;
    if (is_gain(select) || turn_of(select, 1)) word |= QDDC_BLOCK_CAN_CHANGE;
    if (block_of(select) < stages_.size()) {
        const Knobs& knobs = designed_.knobs(block_of(select))[0];
        word |= knobs.steps.size() << QDDC_BLOCK_STEPS_LSB;
        word |= (knobs.phase ? knobs.phase->bits : 0) << QDDC_BLOCK_PHASE_BITS_LSB;
    }
    return static_cast<std::uint32_t>(word);
}

std::uint64_t ChangeQueue::block_rate_millihertz(std::uint32_t select) const {
    if (block_of(select) >= stages_.size()) return 0;
    const double rate = std::round(1000 * stages_[block_of(select)]->output.rate_hz);
    return rate < 0x1p64 ? static_cast<std::uint64_t>(rate) : UINT64_MAX;
}

std::int64_t ChangeQueue::designed_value(std::uint32_t select) {
    if (is_gain(select)) return std::llround(designed_gain_db_ * steps_a_db);
    const auto turn = turn_of(select, 1);
    return turn ? turn->value_in(designed_.knobs(turn->stage)[std::max(turn->stream, 0)]) : 0;
}

bool ChangeQueue::request(std::uint32_t select, std::int64_t value, std::uint64_t sample, std::uint64_t next_sample,
                          LiveChain* running) {
    const double gain_db = static_cast<double>(value) / steps_a_db;
    const bool sets_gain = is_gain(select) && std::abs(gain_db) <= max_input_gain_db;
    auto turn = turn_of(select, value);
    refused_ = (!sets_gain && !turn) || pending(next_sample) >= max_pending;
    if (refused_) return false;

    if (turn && turn->knob == Knob::phase_step) ++retunes_;
    applied_sample_ = std::max(sample, next_sample);
    latest_waits_ = turn && running == nullptr;
    if (turn) {
        turn->sample = applied_sample_;
        running != nullptr ? send(*turn, *running) : waiting_.push_back(*turn);
        if (running != nullptr) applied_sample_ = std::max(applied_sample_, input_.next());
    } else {
        applied_sample_ = input_.feed().set_input_gain(applied_sample_, gain_db);
        gain_samples_.insert(applied_sample_);
        has_set_gain_ = true;
    }
    return true;
}

void ChangeQueue::send(Turn turn, LiveChain& chain) {
    turn.sample = *turn_samples_.insert(std::max(turn.sample, input_.next())) - input_.first();
    chain.schedule(turn);
}

void ChangeQueue::start(const Design& design, LiveChain& chain) {
    describe(design);
    stop();
    std::stable_sort(waiting_.begin(), waiting_.end(),
                     [](const Turn& a, const Turn& b) { return a.sample < b.sample; });
    for (const Turn& turn : std::exchange(waiting_, {})) send(turn, chain);
    if (std::exchange(latest_waits_, false)) applied_sample_ = std::max(applied_sample_, input_.first());
}

void ChangeQueue::stop() {
    turn_samples_.clear();
}

void ChangeQueue::reset(const Design& design, std::uint64_t next_sample) {
    describe(design);
    stop();
    waiting_.clear();
    gain_samples_.clear();
    if (std::exchange(has_set_gain_, false)) input_.feed().undo_input_gains(next_sample);
    applied_sample_ = 0;
    latest_waits_ = refused_ = false;
}

std::size_t ChangeQueue::pending(std::uint64_t next_sample) {
    for (auto* samples : {&turn_samples_, &gain_samples_})
        samples->erase(samples->begin(), samples->lower_bound(next_sample));
    return waiting_.size() + turn_samples_.size() + gain_samples_.size();
}

std::uint32_t ChangeQueue::status_word(std::uint64_t next_sample) {
    return static_cast<std::uint32_t>(pending(next_sample)) | (refused_ ? QDDC_CHANGE_STATUS_REFUSED : 0);
}

}  // namespace qddc
