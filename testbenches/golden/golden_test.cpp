#include <qddc/golden.h>

#include <boost/test/unit_test.hpp>
#include <memory>
#include <string>
#include <thread>
#include <vector>

namespace {

using Values = std::vector<std::int64_t>;
using Model = std::unique_ptr<qddc_model, decltype(&qddc_close)>;

const std::string eight_bits = "adc = {sample_rate = 1e6, bits = 8}\n";
const std::string three_stages = eight_bits + "cic = {stages = 3, decimation = 5}\n";
const Values step_response = {4445, 14605, 15875, 15875};  // To a constant 127.

Model open(const std::string& toml, bool tapped = false) {
    return {(tapped ? qddc_open_tapped : qddc_open)(toml.c_str()), qddc_close};
}

Values process(const Model& model, const Values& codes) {
    Values out(2 * codes.size());
    const auto outputs = qddc_process_i64(model.get(), codes.data(), codes.size(), out.data(), out.size());
    out.resize(static_cast<std::size_t>(outputs * qddc_property(model.get(), "output_channels")));
    return out;
}

bool error_has(const std::string& words) {
    return std::string(qddc_last_error()).find(words) != std::string::npos;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(c_interface)

BOOST_AUTO_TEST_CASE(both_kinds_of_model_give_the_known_values_again_after_a_reset) {
    for (const bool tapped : {false, true}) {
        const Model model = open(three_stages, tapped);
        process(model, Values(7, -100));
        qddc_reset(model.get());
        BOOST_TEST(process(model, Values(20, 127)) == step_response);
    }
}

BOOST_AUTO_TEST_CASE(a_refused_call_consumes_nothing) {
    for (const bool tapped : {false, true}) {
        const Model model = open(three_stages, tapped);
        Values codes(20, 127);
        Values out(4, -1);
        BOOST_TEST(qddc_process_i64(model.get(), codes.data(), 20, out.data(), 3) == -1);
        BOOST_TEST(error_has("trigger 4 output values"));
        codes[19] = 128;
        BOOST_TEST(qddc_process_i64(model.get(), codes.data(), 20, out.data(), 4) == -1);
        BOOST_TEST(error_has("sample 19 of this call: 128 does not fit"));
        BOOST_TEST(out == Values(4, -1));
        BOOST_TEST(process(model, Values(20, 127)) == step_response);
    }
}

BOOST_AUTO_TEST_CASE(sixteen_bits_are_unsigned_in_an_unsigned_coding) {
    for (const bool tapped : {false, true}) {
        const Model model = open("adc = {sample_rate = 1e6, bits = 16, coding = 'offset_binary'}", tapped);
        const std::int16_t codes[] = {-1, 0, -32768};
        Values out(3);
        BOOST_TEST(qddc_process_i16(model.get(), codes, 3, out.data(), 3) == 3);
        BOOST_TEST(out == (Values{32767, -32768, 0}));
    }
}

BOOST_AUTO_TEST_CASE(push_gives_one_sample_at_a_time) {
    const Model model = open(eight_bits + "mixer.shift = '-fs/4'");
    Values out;
    for (int n = 0; n < 4; ++n) {
        BOOST_TEST(qddc_push(model.get(), -128, 999) == 1);
        out.insert(out.end(), {qddc_output(model.get(), 0), qddc_output(model.get(), 1)});
    }
    BOOST_TEST(out == (Values{-128, 0, 0, 128, 128, 0, 0, -128}));
}

BOOST_AUTO_TEST_CASE(misuse_is_an_error_and_no_crash) {
    const Model fast = open(three_stages);
    const Model tapped = open(three_stages, true);
    std::int64_t values[8] = {};
    std::uint32_t words[8];
    BOOST_TEST((qddc_open(nullptr) == nullptr && qddc_open_file(nullptr, 0) == nullptr));
    BOOST_TEST((!open(eight_bits + "cic.stagez = 1") && error_has("did you mean cic.stages")));
    BOOST_TEST(qddc_process_i64(nullptr, values, 1, values, 8) == -1);
    BOOST_TEST(qddc_process_i64(fast.get(), nullptr, 1, values, 8) == -1);
    BOOST_TEST(qddc_process_i64(fast.get(), values, 5, nullptr, 8) == -1);
    BOOST_TEST(qddc_process_i64(fast.get(), values, SIZE_MAX, values, SIZE_MAX) == -1);
    BOOST_TEST(qddc_process_i64(fast.get(), nullptr, 0, nullptr, 0) == 0);
    BOOST_TEST(qddc_push(nullptr, 0, 0) == -1);
    BOOST_TEST(qddc_property(fast.get(), "colour") == -1);
    BOOST_TEST((qddc_tap(fast.get(), 0, 0, words) == -1 && error_has("qddc_open_tapped")));
    BOOST_TEST(qddc_set_decimation(fast.get(), 4, 0) == -1);
    BOOST_TEST((qddc_tap(tapped.get(), 7, 0, words) == -1 && error_has("taps 0 to 6")));
    BOOST_TEST(qddc_tap(tapped.get(), 1, 2, words) == -1);
    BOOST_TEST(qddc_tap(tapped.get(), 1, 0, nullptr) == -1);
    BOOST_TEST(qddc_set_decimation(tapped.get(), 0, 0) == -1);
    BOOST_TEST(qddc_set_decimation(open(eight_bits, true).get(), 4, 0) == -1);
    qddc_reset(nullptr);
    qddc_close(nullptr);
}

BOOST_AUTO_TEST_CASE(threads_share_neither_state_nor_errors) {
    std::vector<int> rights(4);
    std::vector<std::thread> threads;
    threads.reserve(rights.size());
    for (std::size_t k = 0; k < rights.size(); ++k) {
        threads.emplace_back([k, &right = rights[k]] {
            for (int round = 0; round < 200; ++round) {
                const Model model = open(three_stages, round % 2 == 0);
                qddc_push(model.get(), 1000 + static_cast<std::int64_t>(k), 0);
                right += process(model, Values(20, 127)) == step_response && error_has(std::to_string(1000 + k));
            }
        });
    }
    for (auto& thread : threads) thread.join();
    BOOST_TEST(rights == std::vector<int>(4, 200));
}

BOOST_AUTO_TEST_SUITE_END()
