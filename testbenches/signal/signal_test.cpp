#include <Random123/threefry.h>
#include <fmt/core.h>
#include <hwy/highway.h>
#include <qddc/source.h>
#include <unistd.h>

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <filesystem>
#include <fstream>

#include "signal/analog/frame_math.h"
#include "signal/files/output_file.h"
#include "signal/files/sample_reader.h"
#include "signal/files/sample_writer.h"

using namespace qddc;
namespace fs = std::filesystem;

namespace {

using Codes = std::vector<std::int64_t>;

Design adc_with(const std::vector<std::string>& overrides) {
    return parse_design("[adc]\nsample_rate = 1e8\nbits = 14\n", overrides);
}

Codes read_all(Source& source, const Design& design, std::size_t block, bool narrow = false) {
    const auto channels = static_cast<std::size_t>(design.adc.output.channels());
    Codes all, wide(block * channels);
    std::vector<std::int16_t> words(wide.size());
    while (const auto count =
               narrow ? source.read_narrow(words.data(), block, design.adc) : source.read(wide.data(), block)) {
        for (std::size_t n = 0; n < count * channels; ++n) {
            all.push_back(!narrow                     ? wide[n]
                          : design.adc.min_code() < 0 ? words[n]
                                                      : static_cast<std::uint16_t>(words[n]));
        }
    }
    return all;
}

template <class Check>
void on_every_target(Check check) {
    for (const auto target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        BOOST_TEST_CONTEXT(hwy::TargetName(target)) check();
    }
    hwy::SetSupportedTargetsForTest(0);
}

template <class Action>
std::string error_of(Action action) {
    try {
        action();
    } catch (const Error& error) {
        return error.what();
    }
    return "no error";
}

/// Runs a test in an empty folder of its own.
struct Scratch {
    fs::path before = fs::current_path();
    fs::path folder = fs::temp_directory_path() / fmt::format("qddc-signal-{}", ::getpid());

    Scratch() {
        fs::create_directory(folder);
        fs::current_path(folder);
    }
    ~Scratch() {
        fs::current_path(before);
        fs::remove_all(folder);
    }

    static void save(const std::string& path, std::string_view bytes) {
        std::ofstream(path, std::ios::binary) << bytes;
    }
    static std::string load(const std::string& path) {
        std::ifstream file(path, std::ios::binary);
        return {std::istreambuf_iterator<char>(file), {}};
    }
    long files() const { return std::distance(fs::directory_iterator(folder), {}); }
};

struct IntegerFile {
    std::vector<Iq> samples;
    std::vector<std::uint64_t> unknown;
};

IntegerFile read_integer_file(const std::string& path, const ReadOptions& options = {}) {
    IntegerReader reader(path, options);
    IntegerFile file;
    const std::size_t channels = reader.info().channels();
    for (std::vector<std::int64_t> values; reader.read(values);) {
        for (std::size_t k = 0; k < values.size(); k += channels)
            file.samples.push_back({values[k], channels == 2 ? values[k + 1] : 0});
    }
    file.unknown = reader.take_unknown();
    return file;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(analog)

BOOST_AUTO_TEST_CASE(random_words_are_threefry) {
    on_every_target([] {
        FrameOf<std::uint32_t> words;
        random_words(words, {0x1122334455667788, RandomStream::noise_q, 7}, 0x300000009);
        for (std::uint32_t n = 0; n < 64; ++n) {
            const auto expected =
                r123::Threefry4x32_R<12>()({{n, 0, 9, 3}}, {{0x55667788, 0x11223344, RandomStream::noise_q, 7}});
            for (std::size_t w = 0; w < 4; ++w) BOOST_TEST(words[64 * w + n] == expected[w]);
        }
    });
}

BOOST_AUTO_TEST_CASE(gaussian_values_are_box_muller_of_the_words) {
    double worst = 0;
    for (std::uint64_t index = 0; index < 2000; ++index) {
        FrameOf<std::uint32_t> words;
        Frame values{};
        random_words(words, {5}, index);
        add_gaussian(values, 1, {5}, index);
        for (std::size_t n = 0; n < 128; ++n) {
            const double radius = std::sqrt(-2 * std::log(((words[n] >> 1) + 0.5) * 0x1p-31));
            const double angle = 2 * M_PI * words[n + 128] * 0x1p-32;
            worst = std::max(
                worst, std::hypot(values[n] - radius * std::cos(angle), values[n + 128] - radius * std::sin(angle)));
        }
    }
    BOOST_TEST(worst < 5e-5);
}

BOOST_AUTO_TEST_CASE(cosine_and_decibels_agree_with_the_c_library) {
    for (int k = -1000; k <= 1000; ++k) {
        BOOST_TEST(std::abs(cos_turns(k * 0.00173) - std::cos(2 * std::acos(-1.0L) * (k * 0.00173))) < 1e-15);
        BOOST_TEST(std::abs(amplitude_of_db(k * 0.1) / std::pow(10.0, k * 0.005) - 1) < 1e-14);
    }
    BOOST_TEST(cos_turns(0.25) == 0);
    BOOST_TEST(cos_turns(0.75) == 0);
}

BOOST_AUTO_TEST_CASE(an_ideal_adc_rounds_the_tone_half_up) {
    const Design design =
        adc_with({"adc.complex=true", "adc.bits=24", "adc.coding=offset_binary", "stimulus.samples=5000",
                  "stimulus.tones=[{frequency=-171234567, level_dbfs=-3, phase_deg=40}]"});
    Codes expected;
    const long double pi = std::acos(-1.0L);
    for (int n = 0; n < 5000; ++n) {
        const long double angle = 2 * pi * -1.71234567L * n + pi * 40 / 180;
        for (const long double x : {std::cos(angle), std::sin(angle)}) {
            expected.push_back(std::llround(std::floor(x * std::pow(10.0L, -0.15L) * 0x1p23 + 0.5L)) + (1 << 23));
        }
    }
    BOOST_TEST((read_all(*open_stimulus(design), design, 777) == expected));
}

BOOST_AUTO_TEST_CASE(one_bit_is_a_comparator) {
    const Design design =
        adc_with({"adc.bits=1", "stimulus.samples=8", "stimulus.tones=[{frequency=25e6, level_dbfs=-40}]"});
    BOOST_TEST(read_all(*open_stimulus(design), design, 8) == (Codes{0, 0, -1, 0, 0, 0, -1, 0}));
}

BOOST_AUTO_TEST_CASE(every_block_size_and_vector_target_gives_the_same_codes) {
    for (const int bits : {16, 32}) {
        const Design design =
            adc_with({fmt::format("adc.bits={}", bits), fmt::format("adc.complex={}", bits == 16),
                      "adc.coding=offset_binary", "adc.noise_dbfs=-40", "adc.jitter=20ps", "adc.hd2_dbc=-50",
                      "adc.hd3_dbc=-45", "adc.inl=[0,9,-4,0]", "adc.offset_lsb=3.3", "adc.gain_error=0.01",
                      "adc.interleave={offset_lsb=[1,2,-3], gain_error=[0,0.01,0], skew=[0,1e-11,0]}",
                      "stimulus.samples=20011", "stimulus.tones=[{frequency=171e6}]",
                      "stimulus.chirps={level_dbfs=-20}", "stimulus.noise={}", "stimulus.qpsk={}"});
        const Codes first = read_all(*open_stimulus(design), design, 65536);
        BOOST_TEST(first.size() == 20011U * static_cast<std::size_t>(design.adc.output.channels()));
        on_every_target([&] {
            for (const std::size_t block : {1, 255, 4099}) {
                BOOST_TEST((read_all(*open_stimulus(design), design, block, bits == 16 && block > 1) == first));
            }
        });
    }
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_FIXTURE_TEST_SUITE(files, Scratch)

BOOST_AUTO_TEST_CASE(a_code_out_of_range_is_found_at_any_place_on_every_target) {
    struct Case {
        std::string path, coding;
        int bits, inside, outside;
    };
    for (const Case& c : std::vector<Case>{{"a.s16", "twos_complement", 14, 8191, 8192},
                                           {"a.s16", "twos_complement", 14, -8192, -8193},
                                           {"a.s16", "unsigned", 16, 32767, -1},
                                           {"a.u16", "offset_binary", 15, 32767, 32768},
                                           {"a.u16", "twos_complement", 12, 32768 - 2048, 32768 - 2049}}) {
        const Design design = adc_with({"adc.coding=" + c.coding, fmt::format("adc.bits={}", c.bits)});
        on_every_target([&] {
            for (const std::size_t bad : {0, 17, 63, 130, 149}) {
                std::vector<std::int16_t> words(150, static_cast<std::int16_t>(c.inside));
                words[bad] = static_cast<std::int16_t>(c.outside);
                save(c.path, {reinterpret_cast<const char*>(words.data()), 300});
                for (const bool narrow : {false, true}) {
                    const auto message = error_of([&] { read_all(*open_input(design, c.path), design, 100, narrow); });
                    BOOST_TEST(message.find(fmt::format("{}: sample {}: ", c.path, bad)) == 0U, message);
                }
            }
        });
    }
}

BOOST_AUTO_TEST_CASE(the_extremes_of_every_width_survive_every_exact_format) {
    for (const int bits : {1, 7, 8, 14, 16, 17, 32, 33, 63, 64}) {
        const Sample least = INT64_MIN >> (64 - bits);
        const std::vector<Iq> samples = {{least, ~least}, {0, -1}, {~least, least}};
        for (const std::string extension : {"txt", "csv", "hex", "cs64", "npy", "wav", "sigmf-meta"}) {
            if (bits > 32 && (extension == "wav" || extension == "sigmf-meta")) continue;
            const auto writer = open_output("a." + extension, "", {bits, true, true, 1e6});
            writer->write(samples.data(), samples.size());
            writer->commit();
            ReadOptions options;
            options.bits = bits;
            BOOST_TEST((read_integer_file("a." + extension, options).samples == samples), extension << " at " << bits);
        }
    }
}

BOOST_AUTO_TEST_CASE(x_and_z_are_listed_or_refused_but_never_read_as_zero) {
    save("a.txt", "x x\n1 2\n3 Z\n5 6\n");
    save("a.hex", "xxxx xxxx\n0001 0002\n0003 0x12\n0005 0006\n");
    for (const std::string path : {"a.txt", "a.hex"}) {
        BOOST_TEST(error_of([&] { read_integer_file(path); }).find(path + ":1: the value has X or Z") == 0U);
        ReadOptions options;
        options.keep_unknown = true;
        const auto file = read_integer_file(path, options);
        BOOST_TEST(file.unknown == (std::vector<std::uint64_t>{0, 2}));
        BOOST_TEST(file.samples.at(3) == (Iq{5, 6}));
    }
}

BOOST_AUTO_TEST_CASE(whole_numbers_in_any_notation_are_exact_to_64_bits) {
    save("a.txt", "9.007199254740993e15\n-9223372036854775808\n-1.2000e+03\n+5.\n");
    BOOST_TEST(read_integer_file("a.txt").samples == (std::vector<Iq>{{9007199254740993}, {INT64_MIN}, {-1200}, {5}}));
}

BOOST_AUTO_TEST_CASE(an_output_replaces_its_file_only_on_commit) {
    save("real.txt", "old");
    fs::permissions("real.txt", fs::perms::owner_read | fs::perms::owner_write);
    fs::create_symlink("real.txt", "link.txt");
    OutputFile("link.txt").write(std::string(1 << 20, 'x'));
    BOOST_TEST(load("real.txt") == "old");

    OutputFile file("link.txt");
    file.write("new");
    file.commit();
    BOOST_TEST(load("real.txt") == "new");
    BOOST_TEST(fs::is_symlink("link.txt"));
    BOOST_TEST(static_cast<int>(fs::status("real.txt").permissions()) == 0600);
    BOOST_TEST(files() == 2);
    BOOST_CHECK_THROW(refuse_overwriting("link.txt", {"./real.txt"}), Error);
}

BOOST_AUTO_TEST_CASE(a_full_disk_is_an_error) {
    OutputFile file("/dev/full");
    file.write("1\n");
    BOOST_TEST(error_of([&] { file.commit(); }) == "/dev/full: cannot write: No space left on device");
}

BOOST_AUTO_TEST_SUITE_END()
