#include "signal/files/sigmf.h"

#include <fmt/format.h>
#include <openssl/evp.h>

#include <algorithm>
#include <array>
#include <deque>
#include <filesystem>
#include <functional>
#include <nlohmann/json.hpp>

#include "signal/files/binary_reader.h"
#include "signal/files/file_format.h"
#include "signal/files/joint_commit.h"
#include "signal/files/output_file.h"
#include "signal/files/sample_encoder.h"
#include "signal/files/tar_archive.h"
#include "signal/files/text_fields.h"
#include "text/text_file.h"

namespace qddc {
namespace {

using nlohmann::json;

constexpr std::size_t max_metadata_bytes = 16 << 20;
constexpr int max_nesting = 64;

/// A data file that fails, when its last byte is read, unless it has the given SHA-512.
class CheckedBytes : public ByteStream {
public:
    CheckedBytes(std::unique_ptr<ByteStream> bytes, std::string sha512, std::string name)
        : bytes_(std::move(bytes)), expected_(std::move(sha512)), name_(std::move(name)) {
        EVP_DigestInit_ex(hash_.get(), EVP_sha512(), nullptr);
    }

    std::size_t read(char* bytes, std::size_t count) override {
        const std::size_t got = bytes_->read(bytes, count);
        if (got == 0) return 0;
        EVP_DigestUpdate(hash_.get(), bytes, got);
        if (remaining() != 0U) return got;
        std::array<unsigned char, 64> digest{};
        EVP_DigestFinal_ex(hash_.get(), digest.data(), nullptr);
        if (fmt::format("{:02x}", fmt::join(digest, "")) == lower_case(expected_)) return got;
        throw Error(name_ +
                    ": the data does not match core:sha512, so it was cut short or changed; fetch it again, or "
                    "remove that key to read it as it is");
    }

    std::optional<std::uint64_t> remaining() const override { return bytes_->remaining(); }

private:
    std::unique_ptr<ByteStream> bytes_;
    std::string expected_;
    std::string name_;
    std::unique_ptr<EVP_MD_CTX, void (*)(EVP_MD_CTX*)> hash_{EVP_MD_CTX_new(), EVP_MD_CTX_free};
};

/// Bytes that are not samples, which come after `after` bytes that are.
struct Gap {
    std::uint64_t after = 0;
    std::uint64_t bytes = 0;
};

/// A data file without its gaps. The last gap ends the file.
class SampleBytes : public ByteStream {
public:
    SampleBytes(std::unique_ptr<ByteStream> bytes, std::deque<Gap> gaps)
        : bytes_(std::move(bytes)), gaps_(std::move(gaps)) {}

    std::size_t read(char* bytes, std::size_t count) override {
        std::size_t done = 0;
        for (; !gaps_.empty(); gaps_.pop_front()) {
            const std::size_t got =
                bytes_->read(bytes + done, std::min<std::uint64_t>(count - done, gaps_.front().after - position_));
            done += got;
            position_ += got;
            if (position_ < gaps_.front().after) break;
            bytes_->skip(gaps_.front().bytes);
        }
        return done;
    }

    std::optional<std::uint64_t> remaining() const override {
        return gaps_.empty() ? 0 : gaps_.back().after - position_;
    }

private:
    std::unique_ptr<ByteStream> bytes_;
    std::deque<Gap> gaps_;
    std::uint64_t position_ = 0;
};

/// The parser's own way to limit depth, a callback, takes a time that grows with the square of a list's length.
bool nests_too_deep(std::string_view text) {
    int depth = 0;
    bool quoted = false;
    for (std::size_t at = 0; at < text.size() && depth <= max_nesting; ++at) {
        const char c = text[at];
        if (c == '\\') ++at;
        if (c == '"') quoted = !quoted;
        if (!quoted && (c == '[' || c == '{')) ++depth;
        if (!quoted && (c == ']' || c == '}')) --depth;
    }
    return depth > max_nesting;
}

class Metadata {
public:
    Metadata(ByteStream& file, std::string name) : name_(std::move(name)) {
        if (file.remaining() > max_metadata_bytes)
            fail(fmt::format("the metadata is over {} bytes; remove its annotations", max_metadata_bytes));
        const std::string text = file.read_string(file.remaining().value_or(max_metadata_bytes));
        if (nests_too_deep(text)) fail(fmt::format("the metadata nests over {} deep; flatten it", max_nesting));
        try {
            root_ = json::parse(text);
        } catch (const json::exception& error) {
            const std::string_view cause = error.what();
            fail("is not valid JSON:" +
                 std::string(cause.substr(0, cause.find("; last read")).substr(cause.find(']') + 1)));
        }
        if (!root_.is_object() || !root_["global"].is_object()) fail("has no \"global\" object, so it is not SigMF");
        if (!root_["captures"].is_array()) root_["captures"] = json::array();
    }

    const json& global() const { return root_["global"]; }
    const json& captures() const { return root_["captures"]; }

    std::string text(const char* key) const {
        if (global().contains(key) && !global()[key].is_string()) fail(fmt::format("{} must be a string", key));
        return global().value(key, "");
    }

    std::optional<double> number(const json& object, const char* key) const {
        if (!object.contains(key) || object[key].is_null()) return std::nullopt;
        if (!object[key].is_number()) fail(fmt::format("{} must be a number", key));
        return object[key].get<double>();
    }

    std::uint64_t count(const json& object, const char* key, double absent = 0) const {
        const double value = number(object, key).value_or(absent);
        if (value < 0 || value > 0x1p48 || value != std::floor(value)) fail(fmt::format("{} must be a count", key));
        return static_cast<std::uint64_t>(value);
    }

    /// A sample's number, which may be too large for a double to hold exactly.
    std::uint64_t index(const json& object, const char* key) const {
        return object.contains(key) && object[key].is_number_unsigned() ? object[key].get<std::uint64_t>()
                                                                        : count(object, key);
    }

    [[noreturn]] void fail(const std::string& cause) const { throw Error(name_ + ": " + cause); }

private:
    std::string name_;
    json root_;
};

void read_datatype(const Metadata& metadata, BinaryLayout& layout) {
    const std::string datatype = metadata.text("core:datatype");
    for (const std::string type : {"i8", "u8", "i16", "u16", "i32", "u32", "f32", "f64"}) {
        for (const std::string order : {"_le", "_be", ""}) {
            if (datatype != "r" + type + order && datatype != "c" + type + order) continue;
            layout.complex = datatype[0] == 'c';
            layout.type.kind = type[0] == 'i'   ? RawType::signed_integer
                               : type[0] == 'u' ? RawType::unsigned_integer
                                                : RawType::floating;
            layout.type.bytes = std::stoul(type.substr(1)) / 8;
            layout.type.big_endian = order == "_be" && layout.type.bytes > 1;
            if (order.empty() && layout.type.bytes > 1)
                metadata.fail("core:datatype gives no byte order; add _le or _be");
            return;
        }
    }
    metadata.fail(fmt::format("core:datatype {} is not a SigMF type, such as ci16_le or rf32_le", excerpt(datatype)));
}

void read_captures(const Metadata& metadata, BinaryLayout& layout) {
    const json& captures = metadata.captures();
    if (captures.empty()) return;
    const auto first_hz = metadata.number(captures[0], "core:frequency");
    for (const json& capture : captures) {
        const auto frequency_hz = metadata.number(capture, "core:frequency");
        layout.retuned |= frequency_hz && frequency_hz != first_hz;
    }
    if (!layout.retuned) layout.centre_hz = first_hz;
    if (captures.size() == 1) return;
    layout.warnings.push_back(
        {"several-captures",
         fmt::format("{} has {} captures, which were read as one unbroken record{}", layout.name, captures.size(),
                     layout.retuned ? "; their frequencies differ, so it has none" : "")});
}

void warn_of_extensions(const Metadata& metadata, BinaryLayout& layout) {
    std::vector<std::string> needed;
    for (const json& extension : metadata.global().value("core:extensions", json::array())) {
        if (!extension.is_object() || extension.value("optional", json()) != false) continue;
        const json name = extension.value("name", json());
        needed.push_back(excerpt(name.is_string() ? name.get<std::string>() : name.dump()));
    }
    if (needed.empty()) return;
    layout.warnings.push_back(
        {"unknown-extension", fmt::format("{} says that it cannot be read without the extension {}, which was ignored; "
                                          "check that this does not change what the samples mean",
                                          layout.name, fmt::join(needed, " and "))});
}

/// The number that the captures give the data's first sample. Some writers count from 0 in spite of core:offset.
std::uint64_t first_index(const Metadata& metadata) {
    const std::uint64_t offset = metadata.index(metadata.global(), "core:offset");
    const auto is_earlier = [&](const json& capture) { return metadata.index(capture, "core:sample_start") < offset; };
    return std::any_of(metadata.captures().begin(), metadata.captures().end(), is_earlier) ? 0 : offset;
}

std::deque<Gap> gaps_in(const Metadata& metadata, std::uint64_t file_bytes, std::uint64_t frame_bytes) {
    std::deque<Gap> gaps;
    const std::uint64_t trailing = metadata.count(metadata.global(), "core:trailing_bytes");
    std::uint64_t skipped = trailing;
    const std::uint64_t first = first_index(metadata);
    for (const json& capture : metadata.captures()) {
        const std::uint64_t start = std::min(metadata.index(capture, "core:sample_start") - first, file_bytes + 1);
        const Gap gap{start * frame_bytes, metadata.count(capture, "core:header_bytes")};
        if (gap.bytes == 0) continue;
        if (!gaps.empty() && gap.after < gaps.back().after) metadata.fail("the captures are not in order");
        gaps.push_back(gap);
        skipped += gap.bytes;
        if (skipped > file_bytes) break;
    }
    if (skipped + (gaps.empty() ? 0 : gaps.back().after) > file_bytes) {
        metadata.fail("the data ends before the headers and trailer that the metadata lists; it is cut short");
    }
    gaps.push_back({file_bytes - skipped, trailing});
    return gaps;
}

/// The file that holds the samples, given the recording's two names.
std::string data_file(const Metadata& metadata, const std::vector<std::string>& files) {
    const std::filesystem::path dataset = metadata.text("core:dataset");
    return dataset.empty() ? files[1] : std::filesystem::path(files[0]).replace_filename(dataset.filename()).string();
}

using OpenFile = std::function<std::unique_ptr<ByteStream>(const std::string&)>;

std::unique_ptr<SampleReader> open_recording(const std::string& name, const std::string& file, const OpenFile& open,
                                             const ReadOptions& options) {
    const auto files = files_of_recording(file);
    if (files.size() != 2) throw Error(name + ": a SigMF recording is two files; name its .sigmf-meta");
    const Metadata metadata(*open(files[0]), name);
    BinaryLayout layout;
    layout.name = name;
    read_datatype(metadata, layout);
    layout.columns = metadata.count(metadata.global(), "core:num_channels", 1);
    layout.pair_is_iq = false;
    layout.rate_hz = metadata.number(metadata.global(), "core:sample_rate");
    if (layout.rate_hz && *layout.rate_hz <= 0) metadata.fail("core:sample_rate must be above 0");
    read_captures(metadata, layout);
    warn_of_extensions(metadata, layout);

    auto data = open(data_file(metadata, files));
    if (!data->remaining()) metadata.fail("its data must be a regular file");
    auto gaps = gaps_in(metadata, *data->remaining(), layout.columns * layout.type.bytes * (layout.complex ? 2 : 1));
    if (const std::string sha512 = metadata.text("core:sha512"); !sha512.empty()) {
        data = std::make_unique<CheckedBytes>(std::move(data), sha512, name);
    }
    return open_binary(std::make_unique<SampleBytes>(std::move(data), std::move(gaps)), layout, options);
}

class SigmfWriter : public SampleWriter {
public:
    SigmfWriter(const std::vector<std::string>& files, RawType type, const SampleFormat& format,
                std::optional<double> centre_hz)
        : metadata_(files[0]), data_(files[1]), encoder_(type, format) {
        json global = {{"core:datatype",
                        fmt::format("{}i{}{}", format.complex ? 'c' : 'r', type.bits(), type.bytes > 1 ? "_le" : "")},
                       {"core:version", "1.2.0"},
                       {"core:sample_rate", format.rate_hz},
                       {"core:recorder", "qddc"},
                       {"core:description", fmt::format("{}-bit samples, right-justified", format.bits)}};
        if (format.streams > 1) global["core:num_channels"] = format.streams;
        json capture = {{"core:sample_start", 0}};
        if (centre_hz) capture["core:frequency"] = *centre_hz;
        unwritten_ = json{{"global", global}, {"captures", json::array({capture})}, {"annotations", json::array()}};
    }

    void write(const Iq* samples, std::size_t count) override { data_.write(encoder_.encode(samples, count)); }

    void forget_centre() override { unwritten_.at("captures").at(0).erase("core:frequency"); }

    void flush() override {
        if (!unwritten_.is_null()) metadata_.write(unwritten_.dump(4) + "\n");
        unwritten_ = nullptr;
        data_.flush();
        metadata_.flush();
    }

    void commit() override {
        flush();
        const JointCommit both({data_.name(), metadata_.name()});
        data_.commit();
        metadata_.commit();
    }

private:
    OutputFile metadata_;
    OutputFile data_;
    SampleEncoder encoder_;
    json unwritten_;  ///< The metadata, until the first flush.
};

}  // namespace

std::unique_ptr<SampleReader> open_sigmf(const std::string& path, const ReadOptions& options) {
    return open_recording(
        input_name(path), path, [](const std::string& file) { return open_bytes(file); }, options);
}

std::optional<std::string> sigmf_data_file(const std::string& path) {
    const auto files = files_of_recording(path);
    std::error_code error;
    if (files.size() != 2 || !std::filesystem::is_regular_file(files[0], error)) return std::nullopt;
    try {
        return data_file(Metadata(*open_bytes(files[0]), path), files);
    } catch (const Error&) {
        return std::nullopt;
    }
}

std::unique_ptr<SampleReader> open_sigmf_archive(const std::string& path, const ReadOptions& options) {
    if (files_of_recording(path).size() == 2) return open_sigmf(path, options);
    if (path == "-") throw Error("standard input: a SigMF archive cannot be piped; name its file");
    std::vector<std::string> recordings;
    for (const auto& member : archive_members(path)) {
        const std::filesystem::path file = member;
        if (file.extension() == ".sigmf-meta" && !starts_with(file.filename().string(), "._"))
            recordings.push_back(member);
    }
    if (recordings.size() != 1) {
        throw Error(fmt::format("{}: holds {} recordings; unpack it with tar, and name one .sigmf-meta", path,
                                recordings.size()));
    }
    return open_recording(
        path, recordings[0], [&](const std::string& member) { return open_archive_member(path, member); }, options);
}

std::unique_ptr<SampleWriter> create_sigmf(const std::string& path, const SampleFormat& format,
                                           std::optional<double> centre_hz) {
    const auto files = files_of_recording(path);
    if (files.size() != 2) throw Error(path + ": a SigMF recording is two files; give a name that ends in .sigmf-meta");
    if (signed_bits(format) > 32) {
        throw Error(
            fmt::format("{}: the output needs {} bits, but SigMF's integers hold 32; use .npy, or lower output_bits",
                        path, signed_bits(format)));
    }
    RawType type{RawType::signed_integer, 1};
    while (type.bits() < signed_bits(format)) type.bytes *= 2;
    return std::make_unique<SigmfWriter>(files, type, format, centre_hz);
}

}  // namespace qddc
