#include <fmt/core.h>

#include <boost/test/unit_test.hpp>
#include <deque>
#include <fstream>
#include <iterator>
#include <unsupported/Eigen/FFT>

#include "bench.h"
#include "support/designs.h"
#include "support/reference_data.h"

using namespace qddc;
namespace fs = std::filesystem;
using Spectrum = std::vector<std::complex<double>>;

namespace {

constexpr int bins = 32;
const fs::path vectors = fs::path(QDDC_SOURCE_DIR) / "vectors";

template <class Number = std::int64_t>
std::vector<Number> numbers(const fs::path& path) {
    std::ifstream file(path);
    BOOST_REQUIRE_MESSAGE(file, path);
    return {std::istream_iterator<Number>(file), {}};
}

std::vector<Iq> samples(const fs::path& path, bool complex) {
    const auto values = numbers(path);
    std::vector<Iq> all;
    for (std::size_t k = 0; k < values.size(); k += complex ? 2 : 1)
        all.push_back({values[k], complex ? values[k + 1] : 0});
    return all;
}

/// Of the last 32 samples.
Spectrum dft(const std::vector<Iq>& signal) {
    Spectrum time;
    for (auto sample = signal.end() - bins; sample != signal.end(); ++sample) time.emplace_back(sample->i, sample->q);
    Spectrum frequency;
    Eigen::FFT<double>().fwd(frequency, time);
    return frequency;
}

/// Each input is within half an LSB of the ideal tones, which bounds the error in every bin.
void check_every_bin(const Design& design, const std::vector<Iq>& outputs, const fs::path& table) {
    const double bound = bins * 0.5 * (design.cic ? std::pow(design.cic->decimation, design.cic->stages) : 1);
    const auto expected = numbers<double>(table);
    const Spectrum actual = dft(outputs);
    for (std::size_t bin = 0; bin < bins; ++bin) {
        BOOST_TEST_INFO_SCOPE("bin " << bin);
        const double magnitude = expected.at(3 * bin + 1);
        BOOST_CHECK_SMALL(std::abs(actual[bin]) - magnitude, bound);
        if (magnitude <= bound) continue;
        BOOST_CHECK_SMALL(std::arg(actual[bin] / std::polar(1.0, expected.at(3 * bin + 2))),
                          std::asin(bound / magnitude));
    }
}

struct VectorSet {
    explicit VectorSet(fs::path path)
        : folder(std::move(path)),
          design(load_design(folder / "design.toml")),
          run(design, numbers(folder / "input.txt")),
          expected(samples(folder / "output.txt", design.output.complex)) {}

    fs::path folder;
    Design design;
    test::Twins run;
    std::vector<Iq> expected;
};

std::deque<VectorSet> simulate_all(const std::vector<fs::path>& roots) {
    std::deque<VectorSet> sets;
    for (const auto& root : roots) {
        for (const auto& entry : fs::directory_iterator(root)) sets.emplace_back(entry.path());
    }
    sc_core::sc_start();
    return sets;
}

/// One module alone in a design of the test's own, which stalls both of its sides at random.
template <class Module>
struct Alone : sc_core::sc_module {
    using SC_CURRENT_USER_MODULE = Alone;

    template <class BlockDesign>
    Alone(const sc_core::sc_module_name& name, sc_core::sc_clock& clock, const BlockDesign& design, std::vector<Iq> in)
        : sc_module(name), block("block", design), inputs(std::move(in)) {
        block.clock(clock);
        block.in(before);
        block.out(after);
        SC_METHOD(on_edge);
        sensitive << clock.posedge_event();
    }

    void on_edge() {
        if (sent < inputs.size() && !chance.one_in(3) && before.nb_write(Token(inputs[sent], sent))) ++sent;
        if (Token token; chance.one_in(40) && after.nb_read(token)) outputs.push_back(token[0]);
    }

    Module block;
    sc_core::sc_fifo<Token> before{2};
    sc_core::sc_fifo<Token> after{1};
    std::vector<Iq> inputs;
    std::vector<Iq> outputs;
    std::size_t sent = 0;
    test::Chance chance{6};
};

}  // namespace

BOOST_AUTO_TEST_SUITE(vector_sets)

BOOST_AUTO_TEST_CASE(every_set_matches_in_its_samples_and_in_every_bin) {
    const auto sets = simulate_all({vectors});
    BOOST_TEST(sets.size() == 8U);
    for (const auto& [folder, design, run, expected] : sets) {
        BOOST_TEST_INFO_SCOPE(folder);
        BOOST_TEST(run.block.outputs == expected);
        BOOST_TEST(run.cycle.outputs == expected);
        if (fs::exists(folder / "spectrum.txt")) check_every_bin(design, run.cycle.outputs, folder / "spectrum.txt");
        const TimingReport timing = run.cycle.chain.timing();
        BOOST_TEST(timing.latency()->max_cycles == (design.cic ? 12U : 3U));
        BOOST_TEST_MESSAGE(fmt::format("{}: latency {} cycles, throughput {:.4f} outputs a cycle",
                                       folder.filename().string(), timing.latency()->max_cycles,
                                       static_cast<double>(timing.samples_out()) / static_cast<double>(timing.cycles)));
    }
}

BOOST_AUTO_TEST_CASE(a_mixer_alone_moves_every_bin_with_its_magnitude_and_phase) {
    sc_core::sc_clock clock("clock", 1, sc_core::SC_NS);
    const auto input = samples(vectors / "dft32_fs_2/input.txt", false);
    const std::pair<std::string, int> shifts[] = {{"fs/2", 16}, {"-fs/4", -8}, {"+fs/4", 8}};
    std::deque<Alone<MixerModule>> mixers;
    for (const auto& [shift, by] : shifts) {
        mixers.emplace_back(sc_core::sc_gen_unique_name("alone"), clock,
                            *test::design("adc.bits=16 mixer.shift=" + shift).mixer, input);
    }
    sc_core::sc_start(10, sc_core::SC_US);
    const Spectrum before = dft(input);
    for (std::size_t k = 0; k < mixers.size(); ++k) {
        BOOST_REQUIRE(mixers[k].outputs.size() == input.size());
        BOOST_TEST(mixers[k].block.stall_cycles() > 0U);
        const Spectrum after = dft(mixers[k].outputs);
        for (int bin = 0; bin < bins; ++bin)
            BOOST_CHECK_SMALL(std::abs(after[(bin + shifts[k].second + bins) % bins] - before[bin]), 1e-8);
    }
}

BOOST_AUTO_TEST_CASE(the_filters_alone_lose_nothing_under_back_pressure) {
    sc_core::sc_clock clock("clock", 1, sc_core::SC_NS);
    const std::vector<Iq> ones(20, {1, 0});
    Alone<CicModule> cic("cic", clock, *test::design("adc.bits=2 cic.stages=3 cic.decimation=4 cic.latency=0").cic,
                         ones);
    Alone<FirModule> fir("fir", clock, *test::design("adc.bits=2 fir.coefficients=[1,2,3,4,5,6] fir.decimation=5").fir,
                         ones);
    sc_core::sc_start(10, sc_core::SC_US);
    BOOST_TEST(cic.outputs == (std::vector<Iq>{{20, 0}, {60, 0}, {64, 0}, {64, 0}, {64, 0}}));
    BOOST_TEST(fir.outputs == (std::vector<Iq>{{15, 0}, {21, 0}, {21, 0}, {21, 0}}));
}

BOOST_AUTO_TEST_CASE(simulations_of_published_rtl_match_bit_for_bit) {
    const auto sets = simulate_all({test::reference_data() / "rtl", test::reference_data() / "chains"});
    BOOST_TEST(sets.size() >= 32U + 29U);
    for (const auto& [folder, design, run, expected] : sets) {
        BOOST_TEST_INFO_SCOPE(folder);
        BOOST_TEST(run.block.outputs == run.cycle.outputs);
        // The RTL's pipeline may still hold its last few outputs.
        BOOST_REQUIRE(run.block.outputs.size() >= expected.size());
        BOOST_TEST(run.block.outputs.size() - expected.size() <= std::max<std::size_t>(8, expected.size() / 20));
        BOOST_TEST(std::equal(expected.begin(), expected.end(), run.block.outputs.begin()));
    }
}

BOOST_AUTO_TEST_SUITE_END()
