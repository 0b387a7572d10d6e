#include "verify/waves/wave_bus.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "signal/files/bit_range.h"
#include "text/text_file.h"

namespace qddc {
namespace {

std::vector<SignalName> names_in(const std::string& option, const std::string& list) {
    std::vector<SignalName> names;
    for (std::size_t start = 0, end = 0; end != std::string::npos; start = end + 1) {
        end = list.find(',', start);
        names.emplace_back(option, list.substr(start, end - start));
    }
    return names;
}

}  // namespace

Wire watch_wire(const SignalName& name, VcdReader& reader) {
    const Wires wires = name.watch(reader);
    if (wires.size() > 1)
        name.fail(fmt::format("it has {} bits where one is needed; choose one, as with [0]", wires.size()));
    return wires[0];
}

WaveBus::WaveBus(std::string option, const std::string& text) : option_(std::move(option)) {
    const std::size_t at = text.find('@');
    data_ = names_in(option_, text.substr(0, at));
    control_ = names_in(option_, at == std::string::npos ? "" : text.substr(at + 1));
    const auto has_gap = [](const std::vector<SignalName>& names) {
        return std::any_of(names.begin(), names.end(), [](const SignalName& name) { return name.text().empty(); });
    };
    if (has_gap(data_) || has_gap(control_) || control_.size() > 3) {
        throw Error(
            fmt::format("{}: {} is no bus; with --waves, give DATA[,Q]@VALID[,READY], as in out_i,out_q@out_valid",
                        option_, excerpt(text)));
    }
    const std::string valid = folded(control_[0].text());
    const std::size_t stem = valid.rfind("tvalid");
    if (stem != std::string::npos)
        usual_keep_.emplace(option_, std::string(control_[0].text()).replace(stem, 6, "tkeep"));
}

void WaveBus::consider(const VcdVariable& variable) {
    for (SignalName& name : data_) name.consider(variable);
    for (SignalName& name : control_) name.consider(variable);
    if (usual_keep_) usual_keep_->consider(variable);
}

std::size_t WaveBus::values_in(std::size_t width, const SampleFormat& format, int lanes) const {
    const auto frame = static_cast<std::size_t>(format.values());
    const std::size_t frame_bits = frame * ((sample_bits_ + 7) / 8 * 8);
    if (width % frame_bits == 0 && width / frame_bits <= static_cast<std::size_t>(lanes))
        return width / frame_bits * frame;
    for (const std::size_t count : {frame * lanes, frame, static_cast<std::size_t>(format.channels())}) {
        if (width % count == 0 && width / count >= sample_bits_) return count;
    }
    return 1;
}

void WaveBus::watch(VcdReader& reader, const SampleFormat& format, int least_bits, int lanes) {
    sample_bits_ = static_cast<std::size_t>(least_bits);
    for (const SignalName& name : data_) {
        const Wires wires = name.watch(reader);
        if (wires.size() < sample_bits_) {
            name.fail(
                fmt::format("it has {} bit(s), and the design's samples have {}; name a wider signal, or mend the "
                            "design's width",
                            wires.size(), sample_bits_));
        }
        const auto width = static_cast<std::ptrdiff_t>(
            wires.size() / (data_.size() == 1 ? values_in(wires.size(), format, lanes) : 1));
        for (auto first = wires.begin(); first != wires.end(); first += width)
            fields_.emplace_back(first, first + width);
    }
    if (fields_.size() % format.channels() != 0)
        data_[0].fail("the design's samples are I/Q pairs; name both, as in I,Q@VALID");
    const auto frame = static_cast<std::size_t>(format.values());
    const bool is_one_frame_at_most = frame % fields_.size() == 0;
    if (!is_one_frame_at_most && (fields_.size() % frame != 0 || fields_.size() > frame * lanes)) {
        data_[0].fail(
            fmt::format("the bus has {} values, but a frame of the design has {} and clock.lanes is {}; name "
                        "one signal for each value",
                        fields_.size(), frame, lanes));
    }
    for (std::size_t k = 0; k < std::min<std::size_t>(control_.size(), 2); ++k)
        handshake_.push_back(watch_wire(control_[k], reader));
    if (control_.size() < 3 && (is_one_frame_at_most || !usual_keep_ || !usual_keep_->is_found())) return;
    const SignalName& keep_name = control_.size() < 3 ? *usual_keep_ : control_[2];
    const Wires keep = keep_name.watch(reader);
    if (keep.size() % fields_.size() != 0)
        keep_name.fail(fmt::format("its {} bits do not divide among {} values", keep.size(), fields_.size()));
    for (std::size_t k = 0; k < keep.size(); k += keep.size() / fields_.size()) keeps_.push_back(keep[k]);
}

void WaveBus::read_offer(const VcdReader& reader) {
    offer_.clear();
    for (std::size_t k = 0; k < fields_.size(); ++k) {
        const char keep = keeps_.empty() ? '1' : reader.bit_before(keeps_[k].watched, keeps_[k].place);
        if (keep == '0') continue;
        const std::size_t width = std::min<std::size_t>(fields_[k].size(), 64);
        std::uint64_t bits = 0;
        bool is_known = keep == '1';
        for (std::size_t place = 0; place < width; ++place) {
            const char bit = reader.bit_before(fields_[k][place].watched, fields_[k][place].place);
            bits |= std::uint64_t{bit == '1'} << place;
            is_known &= bit != 'x' || place >= sample_bits_;
        }
        offer_.push_back({sign_extended(bits, static_cast<int>(width)), is_known});
    }
}

const std::vector<WaveBus::Word>& WaveBus::transfer(const VcdReader& reader) {
    const char valid = reader.bit_before(handshake_[0].watched, handshake_[0].place);
    const char ready = reader.bit_before(handshake_.back().watched, handshake_.back().place);
    // A handshake that nothing has driven yet is no fault.
    if (valid == 'x' ? was_known_ : valid == '1' && ready == 'x') unknown_.add(reader.time());
    was_known_ |= valid != 'x';
    const bool was_waiting = std::exchange(is_waiting_, valid == '1' && ready == '0');
    if (valid != '1') {
        if (was_waiting) withdrawn_.add(reader.time());
        return nothing_;
    }
    offer_.swap(waiting_);
    read_offer(reader);
    const auto is_same = [&](Word a, Word b) {
        return static_cast<std::uint64_t>(a.bits ^ b.bits) << (64 - std::min<std::size_t>(sample_bits_, 64)) == 0;
    };
    if (was_waiting && !std::equal(offer_.begin(), offer_.end(), waiting_.begin(), waiting_.end(), is_same))
        changed_.add(reader.time());
    return ready == '1' ? offer_ : nothing_;
}

void WaveBus::reset() {
    is_waiting_ = false;
    was_known_ = true;
    withdrawn_ = changed_ = unknown_ = {};
}

std::vector<std::string> WaveBus::notes(const VcdReader& reader) const {
    std::vector<std::string> notes;
    const auto note = [&](const Breach& breach, const char* what) {
        if (breach.count == 0) return;
        notes.push_back(fmt::format("on {}, {} {} time(s), first at {}", option_, what, breach.count,
                                    reader.time_text(breach.first_time)));
    };
    note(withdrawn_, "an offer was withdrawn before it was taken");
    note(changed_, "an offer changed before it was taken");
    note(unknown_, "valid or ready was X or Z");
    return notes;
}

}  // namespace qddc
