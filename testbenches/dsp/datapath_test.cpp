#include "dsp/datapath.h"

#include <fmt/format.h>
#include <hwy/targets.h>

#include <boost/test/unit_test.hpp>
#include <map>

#include "blocks/adc/codes.h"
#include "blocks/mixer/kernels/factor_supply.h"
#include "design/overflow_counts.h"
#include "stage/names.h"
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
    std::vector<Overflows> counts(design.stages.size());
    std::vector<Meter> meters;
    for (Overflows& count : counts) meters.push_back({&count});
    const Values expected = test::interleaved(design.output, test::by_definition(design, codes, meters));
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
        if (target == HWY_SCALAR || target == HWY_EMU128) continue;
        const OverflowCounts counted(design);
        Datapath counting(design, 0, design.stages.size(), counted.meters());
        BOOST_TEST_INFO_SCOPE("counting on " << hwy::TargetName(target) << ":\n" << design.toml);
        BOOST_TEST((in_calls(counting, design, codes, 30000, chance) == expected));
        for (std::size_t k = 0; k < counts.size(); ++k) {
            BOOST_TEST(counted.counts()[k].saturated == counts[k].saturated);
            BOOST_TEST(counted.counts()[k].wrapped == counts[k].wrapped);
        }
    }
    hwy::SetSupportedTargetsForTest(0);
}

/// Noise, and then each of the 16 patterns of four extreme codes for `samples` samples.
void check_at_extremes(const Design& design, const std::string& kernel, int samples, test::Chance& chance) {
    BOOST_TEST(Datapath(design).kernel_names() == kernel, design.toml << "gave " << Datapath(design).kernel_names());
    Values codes = test::random_codes(design, 20000, chance);
    const int length = samples * design.adc.output.channels() / 8 * 8 + 8;
    for (int n = 0; n < 16 * length; ++n)
        codes.push_back((n / length >> n % 4 & 1) != 0 ? design.adc.max_code() : design.adc.min_code());
    check_on_every_target(design, codes, chance);
}

using Cases = std::vector<std::pair<std::string, const char*>>;

/// Each case has the keys of a design, and the kernels that its bounds call for.
void check_bounds(const Cases& cases) {
    test::Chance chance(5);
    for (const auto& [keys, kernel] : cases) check_at_extremes(test::design(keys), kernel, 300, chance);
}

std::string equal_taps(std::size_t count, std::int64_t tap) {
    return fmt::format(" fir.coefficients=[{}] ", fmt::join(Values(count, tap), ","));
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
    for (const char* name : {"dot product", "frames in lanes", "segments in lanes", "mixer table", "16-bit oscillator",
                             "dot product, then polyphase rows"}) {
        BOOST_TEST(kernels[name] > 5, name << " had only " << kernels[name] << " designs");
    }
}

BOOST_AUTO_TEST_CASE(each_cic_kernel_is_exact_at_its_bound_and_gives_way_just_past_it) {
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
        {"adc.bits=17", "dot product, in two planes"},
        {"adc.bits=17 cic.decimation=15", "segments in lanes"},
        {"adc.bits=31 cic.decimation=256 adc.complex=true", "frames in lanes, in two planes"},  // 64 bits
        {"adc.bits=32 cic.decimation=256 mixer.shift=none", "segments in lanes"},
        {"adc.bits=31 cic.decimation=256 adc.complex=true cic.accumulator_bits=63", "segments in lanes"},
        {"adc.bits=32 cic.decimation=256 mixer.negation=wrap cic.pruning=[32,32,32,32,32,32,32,33]"
         " cic.pruning_rounding=half_away",
         "segments in lanes"},
        {"adc.bits=16 cic.pruning=[0,1,1,1,1,2,2,2] cic.pruning_rounding=zero",
         "segments in lanes"},  // 33, then 32 bits
        {"adc.bits=15 cic.pruning=[1,2,3,4,5,6,7,31] cic.pruning_rounding=half_zero", "segments in lanes"},  // 32 bits
        {"adc.bits=32", "32-bit oscillator, then 128-bit registers"},
        {"adc.bits=32 adc.coding=unsigned", "decoder, then mixer table, then 128-bit registers"},
        {"adc.bits=32 adc.complex=true cic.stages=12 cic.decimation=211",
         "32-bit oscillator, then 128-bit registers"},  // 126 bits
        {"adc.bits=32 cic.stages=12 cic.decimation=223", "32-bit oscillator, then 256-bit registers"},
        {"cic.stages=11 cic.decimation=101", "frames in lanes, with limbs"},
        {"adc.bits=16 adc.complex=true cic.stages=12 cic.decimation=1021", "frames in lanes, with limbs"},  // grows 120
        {"cic.stages=12 cic.decimation=1040", "frames in lanes, then 256-bit registers"},
        {"adc.bits=28 mixer.shift=none cic.stages=12 cic.decimation=127", "segments in lanes, with limbs"},  // 112 bits
        {"adc.bits=29 mixer.shift=none cic.stages=12 cic.decimation=127", "mixer table, then 128-bit registers"},
        {"cic.stages=6 cic.decimation=1000 cic.pruning=hogenauer cic.output_bits=18", "segments in lanes"},
        {"cic.accumulator_bits=112 cic.pruning=[0,47,94,94,95,95,95,95] cic.pruning_rounding=half_away",
         "segments in lanes"},
        {"cic.accumulator_bits=112 cic.pruning=[0,48,94,94,95,95,95,95]", "16-bit oscillator, then 128-bit registers"},
        {"adc.bits=22 cic.pruning=[0,1,1,1,1,1,1,1]", "segments in lanes"},  // the widest sums in the mixer's lanes
        {"adc.bits=23 cic.pruning=[0,1,1,1,1,1,1,1]", "segments in lanes"},
        {"adc.bits=32 cic.stages=12 cic.decimation=307 cic.pruning=hogenauer cic.output_bits=3",
         "32-bit oscillator, then 256-bit registers"},
        {"adc.bits=32 cic.accumulator_bits=256 cic.pruning=[0,0,0,0,0,0,9,130] cic.output_bits=64 cic.rounding=zero",
         "32-bit oscillator, then 256-bit registers"},
        {"adc.bits=32 cic.pruning=[0,0,0,1,1,1,1,1] cic.pruning_rounding=half_up", "32-bit oscillator, then scalar"},
        {"adc.bits=16 mixer.shift=3MHz mixer.output_bits=1", "16-bit oscillator, then dot product"},  // sums of 31 bits
        {"adc.bits=16 mixer.shift=3MHz mixer.output_bits=2 mixer.overflow=wrap", "16-bit oscillator, then dot product"},
        {"adc.bits=16 mixer.shift=3MHz mixer.output_bits=32", "16-bit oscillator, then segments in lanes"},
        {"adc.bits=16 mixer.shift=3MHz mixer.output_bits=33", "16-bit oscillator, then 128-bit registers"},
        {"adc.bits=17 mixer.shift=3MHz mixer.output_bits=4", "32-bit oscillator, then dot product"},  // 32 bits
        {"adc.bits=32 adc.coding=unsigned adc.complex=true mixer.shift=3MHz mixer.amplitude_bits=24 "
         "mixer.output_bits=64",
         "decoder, then 64-bit oscillator, then 128-bit registers"},
        {"adc.bits=32 cic.accumulator_bits=128 cic.pruning=[0,0,0,0,0,0,0,9] cic.output_steps=[{bits=64}]",
         "32-bit oscillator, then 128-bit registers"},
        {"adc.bits=32 cic.accumulator_bits=129 cic.pruning=[0,0,0,0,0,0,0,9] cic.output_steps=[{bits=64}]",
         "32-bit oscillator, then 256-bit registers"},
    };
    test::Chance chance(3);
    for (const auto& [keys, kernel] : cases) {
        const Design design = test::receiver(keys);
        check_at_extremes(design, kernel, (design.cic->stages + 1) * design.cic->decimation, chance);
    }
}

BOOST_AUTO_TEST_CASE(each_fir_kernel_is_exact_at_its_bound_and_gives_way_just_past_it) {
    const std::string to_16 = " fir.output_bits=16 fir.rounding=half_even";
    check_bounds({
        {"adc.bits=16" + equal_taps(2, 32767), "polyphase rows"},  // sums of 32 bits
        {"adc.bits=16" + equal_taps(2, -32768), "polyphase rows"},
        {"adc.bits=16" + equal_taps(3, 32767) + to_16, "polyphase rows"},
        {"adc.bits=16" + equal_taps(3, 32767) + "fir.output_steps=[{shift=2,rounding='half_odd'}]", "polyphase rows"},
        {"adc.bits=16" + equal_taps(3, 32767) + "fir.output_steps=[{shift=3,rounding='half_odd'}]", "polyphase rows"},
        {"adc.bits=17 adc.complex=true" + equal_taps(255, -32767) + to_16, "polyphase rows"},  // two planes
        {"adc.bits=31" + equal_taps(9, 77777) + "fir.decimation=3", "polyphase rows"},
        {"adc.bits=32" + equal_taps(4, 16777215), "polyphase rows"},  // three planes, and sums of 58 bits
        {"adc.bits=32" + equal_taps(4, 16777215) + to_16, "polyphase rows"},
        {"adc.bits=32" + equal_taps(5, 16777215), "vector FIR"},
        {"adc.bits=32 fir.coefficients=[-2147483648,2147483647]", "vector FIR"},  // 64 bits
        {"adc.bits=32" + equal_taps(3, 2147483647), "scalar"},
        {"adc.bits=32 adc.coding=unsigned" + equal_taps(3, 2), "decoder, then polyphase rows"},
        {"adc.bits=32 adc.coding=unsigned" + equal_taps(3, 1 << 28), "decoder, then scalar"},
        {"adc.bits=16 mixer.shift=-fs/4 fir.decimation=2" + equal_taps(4, 32767), "polyphase rows"},
        {"adc.bits=16 adc.complex=true mixer.shift=fs/2" + equal_taps(2, -32768) + to_16, "polyphase rows"},
        {"adc.bits=16 fir.decimation=256" + equal_taps(256, 32767), "polyphase rows"},  // the longest frame
        {"adc.bits=16 fir.decimation=257" + equal_taps(256, 32767), "vector FIR"},
        {"adc.bits=16 fir.interpolation=3 fir.decimation=7" + equal_taps(40, 32767) + to_16, "polyphase rows"},
        {"adc.bits=16" + equal_taps(2, 8191) + "fir.product_steps=[{shift=1,rounding='half_away'}]", "32-bit tree"},
        {"adc.bits=16" + equal_taps(2, 32767) + "fir.product_steps=[{shift=1,rounding='half_away'}]", "32-bit tree"},
        {"adc.bits=16" + equal_taps(2, 65537) + "fir.product_steps=[{shift=1,rounding='half_away'}]", "64-bit tree"},
        {"adc.bits=32" + equal_taps(2, 2147483647) + "fir.product_steps=[{shift=9,rounding='zero'}]", "64-bit tree"},
        {"adc.bits=32" + equal_taps(2, 2147483647) + "fir.product_steps=[{multiply=3,shift=9}]", "scalar"},
    });
}

BOOST_AUTO_TEST_CASE(the_other_kernels_are_exact_at_their_bounds_and_give_way_just_past_them) {
    const std::string mixer = " adc.complex=true mixer.phase_step=536870912 mixer.rounding=half_even ";
    const std::string blocker = "chain=['dc_blocker'] adc.bits=32 adc.complex=true dc_blocker.";
    const std::string scale = "chain=['scale'] adc.bits=32 adc.complex=true scale.";
    const std::string cordic = " chain=['cordic'] adc.complex=true cordic.phase_step=987654321 cordic.stages=16 ";
    check_bounds({
        {"adc.bits=16" + mixer, "16-bit oscillator"},
        {"adc.bits=16" + mixer + "mixer.amplitude_bits=17", "32-bit oscillator"},
        {"adc.bits=17" + mixer, "32-bit oscillator"},
        {"adc.bits=32" + mixer + "mixer.amplitude_bits=24 mixer.output_bits=30", "32-bit oscillator"},
        {"adc.bits=32" + mixer + "mixer.amplitude_bits=24 mixer.output_bits=31", "32-bit oscillator"},
        {"adc.bits=32 adc.coding=unsigned" + mixer, "decoder, then 64-bit oscillator"},
        {"adc.bits=16" + cordic + "cordic.guard_bits=14", "32-bit CORDIC"},
        {"adc.bits=16" + cordic + "cordic.guard_bits=15", "64-bit CORDIC"},
        {"adc.bits=16" + cordic + "cordic.guard_bits=13 cordic.stage_rounding=zero", "32-bit CORDIC"},
        {"adc.bits=16" + cordic + "cordic.guard_bits=14 cordic.stage_rounding=zero", "64-bit CORDIC"},
        {"adc.bits=16" + cordic + "cordic.angle_bits=31", "32-bit CORDIC"},
        {"adc.bits=16" + cordic + "cordic.angle_bits=32", "64-bit CORDIC"},
        {"adc.bits=32" + cordic + "cordic.guard_bits=30", "64-bit CORDIC"},
        {"adc.bits=32" + cordic + "cordic.guard_bits=31", "scalar"},
        {"adc.bits=16 cic.stages=3 cic.interpolation=16", "polyphase rows"},
        {"adc.bits=32 cic.stages=5 cic.interpolation=16", "polyphase rows"},  // 48 bits
        {"adc.bits=32 cic.stages=5 cic.interpolation=17", "64-bit interpolator"},
        {"adc.bits=32 cic.stages=9 cic.interpolation=16", "64-bit interpolator"},
        {"adc.bits=32 cic.stages=9 cic.interpolation=17", "scalar"},
        {blocker + "pole_bits=28", "64-bit loop"},
        {blocker + "pole_bits=29", "scalar"},
        {scale + "output_steps=[{shift=30,rounding='half_even',bits=2}]", "vector scale"},
        {scale + "output_steps=[{shift=1,rounding='half_up',bits=31}]", "vector scale"},
        {scale + "output_steps=[{multiply=1073741823,shift=20,rounding='half_up'}]", "vector scale"},
        {scale + "output_steps=[{multiply=536870911,shift=20,error_feedback=true,bits=41}]", "vector scale"},
        {scale + "matrix=[[2147483647,2147483647],[-2147483647,1]]", "64-bit matrix"},
    });
}

BOOST_AUTO_TEST_CASE(cics_of_more_than_64_bits_equal_the_definition) {
    test::Chance chance(6);
    std::map<std::string, int> kernels;
    for (int trial = 0; trial < 100; ++trial) {
        const auto stages = chance.between(7, 12);
        const auto decimation = chance.between(1 << (55 / stages), 1 << (90 / stages - 1));
        std::string keys = fmt::format(
            "adc.bits={} adc.complex={} mixer.shift={} cic.stages={} cic.decimation={} cic.offset={} "
            "cic.differential_delay={} cic.output_bits={}",
            chance.among({14, 16, 24}), chance.one_in(3), chance.among({"none", "-fs/4"}), stages, decimation,
            chance.between(0, decimation - 1), chance.among({1, 1, 2}), chance.among({16, 40, 64}));
        if (chance.one_in(2)) keys += " cic.pruning=hogenauer";
        if (chance.one_in(2)) keys += fmt::format(" cic.pruning_rounding={}", chance.among(rounding_names));
        const Design design = test::design(keys);
        check_on_every_target(design, test::random_codes(design, 30 * decimation + 3000, chance), chance);
        ++kernels[Datapath(design).kernel_names()];
    }
    for (const char* name : {"segments in lanes", "segments in lanes, with limbs", "frames in lanes, with limbs"})
        BOOST_TEST(kernels[name] > 5, name << " had only " << kernels[name] << " designs");
}

BOOST_AUTO_TEST_CASE(an_oscillator_that_keeps_its_tuning_for_long_still_has_the_row_of_each_phase) {
    test::Chance chance(7);
    for (int trial = 0; trial < 24; ++trial) {
        const auto phase_bits = chance.among({20, 32, 48});
        const std::uint64_t turn = std::uint64_t{1} << phase_bits;
        const auto table_bits = chance.between(2, 16);
        const auto some_step = [&] {
            return chance.one_in(3) ? turn / chance.between(2, 40) + chance.between(-3, 3)
                                    : chance.between(0, turn - 1);
        };
        std::uint64_t phase = chance.between(0, turn - 1);
        const Design design = test::design(
            fmt::format("adc.bits=8 mixer.phase_bits={} mixer.table_bits={} mixer.phase_step={} mixer.phase_offset={}",
                        phase_bits, table_bits, some_step(), phase));
        FactorSupply supply(*design.mixer, FactorSupply::in_words);
        Phase tuning = phase_of(*design.mixer);
        std::size_t wrong = 0;
        for (const std::size_t samples : {5'000'000, 300'000}) {
            for (std::size_t left = samples; left > 0;) {
                const auto [factors, count] = supply.next(std::min<std::size_t>(left, chance.between(1, 3000)));
                for (std::size_t n = 0; n < count; ++n, phase = (phase + tuning.step) & (turn - 1)) {
                    const Factor factor = design.mixer->sequence[phase >> (phase_bits - table_bits)];
                    wrong += factors[n] != FactorSupply::in_words(factor) ? 1 : 0;
                }
                left -= count;
            }
            tuning.step = some_step();
            supply.retune(tuning);
        }
        BOOST_TEST(wrong == 0U, design.toml);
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
