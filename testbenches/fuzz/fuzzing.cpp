#include "fuzzing.h"

#include <algorithm>
#include <cctype>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <random>

namespace qddc::test {
namespace {

namespace fs = std::filesystem;

struct ScratchFolder {
    ScratchFolder() { insist(mkdtemp(path.data()) != nullptr, "a temporary folder can be made"); }
    ~ScratchFolder() { fs::remove_all(path); }

    std::string path = fs::temp_directory_path() / "qddc-fuzz-XXXXXX";
};

/// One within a step of a power of two, or a power of ten, of either sign.
std::string edge_number(std::minstd_rand& random) {
    const std::string sign = random() % 8 == 0 ? "-" : "";
    if (random() % 8 == 0) return sign + "1e" + std::to_string(static_cast<int>(random() % 640) - 320);
    const std::uint64_t power = std::uint64_t{1} << random() % (random() % 2 == 0 ? 7 : 64);
    return sign + std::to_string(power - 1 + random() % 3);
}

}  // namespace

void insist(bool holds, const char* claim) {
    if (holds) return;
    std::fprintf(stderr, "It is not true that %s\n", claim);
    std::abort();
}

std::string take_until(char end, std::string_view& input) {
    std::string taken(input.substr(0, input.find(end)));
    input.remove_prefix(std::min(taken.size() + 1, input.size()));
    return taken;
}

std::vector<std::string> take_overrides(std::string& text) {
    constexpr std::string_view mark = "\n--set ";
    std::vector<std::string> overrides;
    for (std::size_t at = 0; (at = text.find(mark, at)) != std::string::npos;) {
        const std::size_t length = std::min(text.find('\n', at + 1), text.size()) - at;
        overrides.push_back(text.substr(at + mark.size(), length - mark.size()));
        text.erase(at, length);
    }
    return overrides;
}

std::string scratch_file(const std::string& name, std::string_view bytes) {
    static const ScratchFolder folder;
    std::string path = folder.path + '/' + name;
    fs::remove(path);  // Truncating a file makes some file systems wait for the disk.
    insist((std::ofstream(path, std::ios::binary) << bytes << std::flush).good(), "a temporary file can be written");
    return path;
}

std::string scratch_sample_file(std::string_view input) {
    const std::string extension = take_until('\n', input);
    const auto is_plain = [](unsigned char c) { return std::isalnum(c) != 0 || c == '-'; };
    if (extension.size() > 10 || !std::all_of(extension.begin(), extension.end(), is_plain))
        throw Error("this is no extension");
    if (extension != "sigmf-meta") return scratch_file("samples." + extension, input);
    const std::string metadata = take_until('\0', input);
    scratch_file("samples.sigmf-data", input);
    return scratch_file("samples.sigmf-meta", metadata);
}

}  // namespace qddc::test

extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t max_size);

/// Changing bytes seldom takes a number that is written as text to the edge of its range, so this often does.
extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size, std::size_t max_size,
                                               unsigned seed) {
    std::minstd_rand random(seed);
    std::string text(data, data + size);
    const std::size_t first = text.find_first_of("0123456789", random() % (size + 1));
    if (first == std::string::npos || random() % 2 == 0) return LLVMFuzzerMutate(data, size, max_size);
    const std::size_t start = text.find_last_not_of("0123456789.-", first) + 1;
    text.replace(start, text.find_first_not_of("0123456789.", first) - start, qddc::test::edge_number(random));
    return text.copy(reinterpret_cast<char*>(data), max_size);
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    try {
        qddc::test::fuzz({reinterpret_cast<const char*>(data), size});
    } catch (const qddc::Error& error) {
        qddc::test::insist(*error.what() != '\0', "a refusal has a message");
    }
    return 0;
}

/// SystemC's library needs this to link, but no fuzzer simulates.
extern "C" int sc_main(int /*argc*/, char** /*argv*/) {
    std::abort();
}
