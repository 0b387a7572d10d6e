#include "dsp/datapath.h"

#include <fmt/core.h>
#include <hwy/targets.h>

#include <boost/test/unit_test.hpp>
#include <map>

#include "blocks/adc/codes.h"
#include "support/definition.h"
#include "support/designs.h"

using namespace qddc;
using Values = std::vector<std::int64_t>;

namespace {

/// Feeds the codes in calls of up to `longest` samples, 16 bits wide at random where the ADC allows it.
Values in_calls(Datapath& datapath, const Design& design, const Values& codes, std::int64_t longest,
                test::Chance& chance) {
    const auto channels = static_cast<std::size_t>(design.adc.output.channels());
    Values all;
    for (auto next = codes.begin(); next != codes.end();) {
        const auto wanted =
            static_cast<std::size_t>(chance.one_in(4) ? chance.between(0, 3) : chance.between(1, longest));
        const std::size_t samples = std::min(wanted, static_cast<std::size_t>(codes.end() - next) / channels);
        // Buffers of the exact size let the sanitizers see any access beyond them.
        const Values wide(next, next + static_cast<std::ptrdiff_t>(samples * channels));
        const std::vector<std::int16_t> narrow(wide.begin(), wide.end());
        const std::size_t promised = datapath.outputs_for(samples);
        Values out(promised * static_cast<std::size_t>(design.output.channels()));
        const std::size_t given = design.adc.bits <= 16 && !chance.one_in(4)
                                      ? datapath.process(narrow.data(), samples, out.data())
                                      : datapath.process(wide.data(), samples, out.data());
        if (given != promised)
            BOOST_FAIL("promised " << promised << " outputs and gave " << given << " for\n" << design.toml);
        all.insert(all.end(), out.begin(), out.end());
        next += static_cast<std::ptrdiff_t>(wide.size());
    }
    return all;
}

void check_on_every_target(const Design& design, const Values& codes, test::Chance& chance) {
    const Values expected = test::interleaved(design.output, test::by_definition(design, codes));
    for (const auto target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        Datapath datapath(design);
        for (const std::int64_t longest : {std::int64_t{1} << 40, chance.among({20, 700, 9000}) + std::int64_t{0}}) {
            BOOST_TEST((in_calls(datapath, design, codes, longest, chance) == expected),
                       datapath.kernel_names()
                           << " on " << hwy::TargetName(target) << ", calls of up to " << longest << ":\n"
                           << design.toml);
            datapath.reset();
        }
    }
    hwy::SetSupportedTargetsForTest(0);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(datapath)

BOOST_AUTO_TEST_CASE(every_kernel_equals_the_definition_however_the_input_is_split) {
    test::Chance chance(1);
    std::map<std::string, int> kernels;
    for (int trial = 0; trial < 700; ++trial) {
        const Design design = test::random_design(chance);
        const auto period = chain_triggers(design).period();
        check_on_every_target(
            design, test::random_codes(design, std::min<std::size_t>(6000 + 60 * period, 50000), chance), chance);
        ++kernels[Datapath(design).kernel_names()];
    }
    for (const char* name :
         {"dot product", "frames in lanes", "segments in lanes", "mixer table", "vector oscillator, then dot product",
          "mixer table, then 128-bit registers", "dot product, then vector FIR"}) {
        BOOST_TEST(kernels[name] > 5, name << " had only " << kernels[name] << " designs");
    }
}

BOOST_AUTO_TEST_CASE(each_kernel_is_exact_at_its_bound_and_gives_way_just_past_it) {
    const std::pair<const char*, const char*> cases[] = {
        {"adc.bits=15", "dot product"},  // a 32-bit accumulator
        {"adc.bits=16", "frames in lanes"},
        {"adc.bits=16 mixer.negation=wrap adc.complex=true", "dot product"},
        {"adc.bits=8 cic.stages=3 cic.decimation=209 mixer.shift=none", "dot product"},  // the largest tap is 32761
        {"adc.bits=8 cic.stages=3 cic.decimation=210 mixer.shift=none", "frames in lanes"},
        {"adc.bits=16 cic.stages=6 cic.decimation=256 mixer.shift=none", "frames in lanes"},  // 64 bits
        {"adc.bits=16 cic.stages=6 cic.decimation=256", "frames in lanes, then 128-bit registers"},
        {"adc.bits=4 cic.stages=6 cic.decimation=1024 mixer.shift=none", "frames in lanes"},  // 60 bits of growth
        {"adc.bits=16 cic.decimation=2048 adc.coding=offset_binary", "frames in lanes"},
        {"adc.bits=16 cic.stages=3 cic.decimation=2049", "segments in lanes"},
        {"adc.bits=16 adc.coding=unsigned", "segments in lanes"},
        {"adc.bits=31 cic.decimation=256 adc.complex=true", "segments in lanes"},  // 32 bits in, and 64 in all
        {"adc.bits=32 cic.decimation=256 mixer.negation=wrap cic.pruning=[32,32,32,32,32,32,32,33]"
         " cic.pruning_rounding=half_away",
         "segments in lanes"},
        {"adc.bits=16 cic.pruning=[0,1,1,1,1,2,2,2] cic.pruning_rounding=zero",
         "segments in lanes"},  // 33, then 32 bits
        {"adc.bits=15 cic.pruning=[1,2,3,4,5,6,7,31] cic.pruning_rounding=half_zero", "segments in lanes"},  // 32 bits
        {"adc.bits=32", "mixer table, then 128-bit registers"},
        {"adc.bits=32 adc.coding=unsigned", "decoder, then mixer table, then 128-bit registers"},
        {"adc.bits=32 adc.complex=true cic.stages=12 cic.decimation=211",
         "mixer table, then 128-bit registers"},  // 126 bits
        {"adc.bits=32 cic.stages=12 cic.decimation=223", "mixer table, then 256-bit registers"},
        {"cic.stages=12 cic.decimation=1000", "frames in lanes, then 256-bit registers"},
        {"adc.bits=32 cic.stages=12 cic.decimation=307 cic.pruning=hogenauer cic.output_bits=3",
         "mixer table, then 256-bit registers"},
        {"adc.bits=32 cic.accumulator_bits=256 cic.pruning=[0,0,0,0,0,0,9,130] cic.output_bits=64 cic.rounding=zero",
         "mixer table, then 256-bit registers"},
        {"adc.bits=32 cic.pruning=[0,0,0,1,1,1,1,1] cic.pruning_rounding=half_up", "mixer table, then scalar"},
        {"adc.bits=16 mixer.shift=3MHz mixer.output_bits=1", "vector oscillator, then dot product"},  // sums of 31 bits
        {"adc.bits=16 mixer.shift=3MHz mixer.output_bits=2 mixer.overflow=wrap", "vector oscillator, then dot product"},
        {"adc.bits=16 mixer.shift=3MHz mixer.output_bits=32", "vector oscillator, then segments in lanes"},
        {"adc.bits=16 mixer.shift=3MHz mixer.output_bits=33", "vector oscillator, then 128-bit registers"},
        {"adc.bits=17 mixer.shift=3MHz mixer.output_bits=4", "vector oscillator, then dot product"},  // 32 bits
        {"adc.bits=32 adc.coding=unsigned adc.complex=true mixer.shift=3MHz mixer.amplitude_bits=24 "
         "mixer.output_bits=64",
         "decoder, then vector oscillator, then 128-bit registers"},
        {"adc.bits=32 cic.accumulator_bits=128 cic.pruning=[0,0,0,0,0,0,0,9] cic.output_steps=[{bits=64}]",
         "mixer table, then 128-bit registers"},
        {"adc.bits=32 cic.accumulator_bits=129 cic.pruning=[0,0,0,0,0,0,0,9] cic.output_steps=[{bits=64}]",
         "mixer table, then 256-bit registers"},
        {"cic.output_steps=[{bits=31,signed=false,overflow='wrap'}] fir.coefficients=[1,2]",
         "dot product, then vector FIR"},
        {"cic.output_steps=[{bits=32,signed=false,overflow='wrap'}] fir.coefficients=[1,2]",
         "dot product, then scalar"},
        {"adc.bits=15 fir.coefficients=[2147483647,2147483647,2147483647]", "dot product, then scalar"},  // 65 bits
        {"adc.bits=15 fir.coefficients=[-2147483648,2147483647]", "dot product, then vector FIR"},
        {"adc.bits=16 fir.coefficients=[1,2]", "frames in lanes, then scalar"},
    };
    test::Chance chance(3);
    for (const auto& [keys, kernel] : cases) {
        const Design design = test::receiver(keys);
        BOOST_TEST(Datapath(design).kernel_names() == kernel, keys << " gave " << Datapath(design).kernel_names());
        // Each of the 16 patterns of extreme codes over the mixer's phases, for longer than the filter remembers.
        Values codes = test::random_codes(design, 20000, chance);
        const int length = (design.cic->stages + 1) * design.cic->decimation * design.adc.output.channels() / 8 * 8 + 8;
        for (int n = 0; n < 16 * length; ++n)
            codes.push_back((n / length >> n % 4 & 1) != 0 ? design.adc.max_code() : design.adc.min_code());
        check_on_every_target(design, codes, chance);
    }
}

BOOST_AUTO_TEST_CASE(any_four_quarter_turns_fold_into_the_cics_kernels) {
    test::Chance chance(4);
    const std::string turns[] = {"[1,0]", "[0,1]", "[-1,0]", "[0,-1]"};
    std::map<std::string, int> kernels;
    for (int code = 0; code < 256; ++code) {
        const Design design = test::design(
            fmt::format("adc.bits=12 adc.complex={} mixer.sequence=[{},{},{},{}] cic.stages={} cic.decimation={} "
                        "cic.differential_delay={} cic.offset={} cic.pruning={} cic.output_bits=12",
                        chance.one_in(2), turns[code % 4], turns[code / 4 % 4], turns[code / 16 % 4], turns[code / 64],
                        chance.between(1, 5), chance.between(1, 20), chance.among({1, 1, 8}), chance.between(0, 20),
                        chance.among({"none", "none", "hogenauer"})));
        check_on_every_target(design, test::random_codes(design, 5000, chance), chance);
        ++kernels[Datapath(design).kernel_names()];
    }
    for (const char* name : {"dot product", "frames in lanes", "segments in lanes"})
        BOOST_TEST(kernels[name] > 10, name);
}

BOOST_AUTO_TEST_CASE(an_unpruned_cic_is_a_convolution) {
    test::Chance chance(2);
    for (int trial = 0; trial < 300; ++trial) {
        const auto stages = chance.between(1, 6);
        const auto decimation = chance.between(1, 40);
        const auto delay = chance.between(1, 3);
        const auto offset = chance.between(-50, 50);
        const Design design = test::design(
            "adc.bits=16 cic.stages=" + std::to_string(stages) + " cic.decimation=" + std::to_string(decimation) +
            " cic.differential_delay=" + std::to_string(delay) + " cic.offset=" + std::to_string(offset));
        const Values codes = test::random_codes(design, 1500, chance);
        Values filtered = codes;
        for (int stage = 0; stage < stages; ++stage) {
            for (auto n = static_cast<std::int64_t>(codes.size()) - 1; n >= 0; --n) {
                for (std::int64_t k = 1; k < decimation * delay && k <= n; ++k) filtered[n] += filtered[n - k];
            }
        }
        Values expected;
        for (std::int64_t n = offset; n - std::min<std::int64_t>(offset, 0) < 1500; n += decimation) {
            expected.push_back(n < 0 ? 0 : filtered[n]);
        }
        BOOST_TEST((test::interleaved(design.output, test::by_definition(design, codes)) == expected), design.toml);
    }
}

BOOST_AUTO_TEST_CASE(the_first_code_out_of_range_is_found_wherever_it_is) {
    for (const char* keys :
         {"adc.bits=14", "adc.bits=12 adc.coding=unsigned", "adc.bits=15 adc.coding=offset_binary", "adc.bits=1"}) {
        const AdcDesign adc = test::design(keys).adc;
        for (std::size_t place = 0; place <= 300; ++place) {
            Values wide(300, place % 3 == 0 ? adc.min_code() : adc.max_code());
            if (place < wide.size()) wide[place] = place % 2 == 0 ? adc.max_code() + 1 : adc.min_code() - 1;
            const std::vector<std::int16_t> narrow(wide.begin(), wide.end());
            BOOST_TEST(first_bad_code(adc, wide.data(), wide.size()) == place);
            BOOST_TEST(first_bad_code(adc, narrow.data(), narrow.size()) == place);
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
