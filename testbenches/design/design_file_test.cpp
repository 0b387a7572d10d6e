#include <boost/test/unit_test.hpp>

#include "support/designs.h"
#include "text/quantity.h"

using namespace qddc;
using test::receiver;

namespace {

const std::string minimal = "[adc]\nsample_rate = 1e6\nbits = 8\n[cic]\nstages = 2\ndecimation = 4\n";

std::string refusal(const std::string& text, const std::vector<std::string>& overrides = {}) {
    try {
        parse_design(text, overrides, "r.toml");
    } catch (const Error& error) {
        return error.what();
    }
    return "accepted";
}

void check_refusal(const std::vector<std::string>& overrides, const std::string& words) {
    const std::string message = refusal(minimal, overrides);
    BOOST_TEST(message.find(words) != std::string::npos, overrides.back() << " gave: " << message);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(design_file)

BOOST_AUTO_TEST_CASE(defaults_are_those_of_the_manual) {
    const Design design = parse_design(minimal + "[mixer]");
    BOOST_TEST(design.mixer->shift_hz == -250e3);
    BOOST_TEST(design.mixer->timing.latency_cycles == 1);
    BOOST_TEST(design.cic->timing.latency_cycles == 4);
    BOOST_TEST(design.cic->timing.fifo_depth == 4);
    BOOST_TEST(design.cic->offset == 3);
    BOOST_TEST(design.clock.frequency_hz == 1e6);
    BOOST_TEST(design.analysis.bandwidth_hz == 62500);
    BOOST_TEST(!parse_design(minimal).mixer.has_value());
}

BOOST_AUTO_TEST_CASE(a_quantity_reads_as_people_type_it) {
    for (const char* text :
         {"245.76 MHz", "245.76MSPS", " 245,76 mhz ", "0.24576 GHz", "2.4576e8", "245760 kS/s", "+245.76\u00A0MHz"}) {
        BOOST_TEST(parse_quantity(text, Unit::hertz) == 245760000, text);
    }
    BOOST_TEST(parse_quantity("\u221261.9 MHz", Unit::hertz) == -61.9e6);
    BOOST_TEST(parse_quantity("5 \u00B5s", Unit::seconds) == 5e-6);
    BOOST_TEST(parse_quantity("100 fs", Unit::seconds) == 1e-13);
    for (const char* text : {"1,000 MHz", "1.000,5 Hz", "5 us", "MHz", "", "1e999", "1 mHz", "1-2", "nan"}) {
        BOOST_CHECK_THROW(parse_quantity(text, Unit::hertz), Error);
    }
}

BOOST_AUTO_TEST_CASE(an_error_names_the_place_the_cause_and_the_mend) {
    BOOST_TEST(refusal("[adc]\nsample_rate = 1\nbits = 8\n[cic]\nstages = 2\ndecimaton = 4") ==
               "r.toml:6: cic.decimaton: unknown key; did you mean cic.decimation?");
    BOOST_TEST(refusal("[adc]\nsample_rate = 1") == "r.toml:1: adc.bits: missing, and it has no default; add it");
    BOOST_TEST(refusal(minimal, {"adc.bits=33"}) ==
               "--set: adc.bits: 33 is not allowed; use a whole number from 1 to 32");
    BOOST_TEST(refusal(minimal + "output_bits = 8\noutput_steps = [{bits = 8}]") ==
               "r.toml:8: cic.output_steps: contradicts cic.output_bits (r.toml:7); remove one of them");
    BOOST_TEST(refusal(minimal + "rounding = floor").rfind("r.toml:7: not TOML", 0) == 0);
}

BOOST_AUTO_TEST_CASE(each_kind_of_bad_design_is_refused) {
    check_refusal({"cic.rounding=half_evn"}, "did you mean half_even?");
    check_refusal({"cic.stages=2.5"}, "whole number");
    check_refusal({"cic.pruning=[0,2,1,3]"}, "running totals");
    check_refusal({"cic.pruning=[0,1]"}, "give 4");
    check_refusal({"cic.pruning=[0,1,2,12]"}, "leaves nothing");
    check_refusal({"cic.stages=12", "cic.decimation=65536", "cic.differential_delay=8", "adc.bits=32"}, "260 bits");
    check_refusal({"cic.output_steps=[{bits=64,signed=false}]"}, "1 to 63");
    check_refusal({"mixer.shift=Fs/4"}, "needs a direction");
    check_refusal({"mixer.shift=fs/eight"}, "is not known");
    check_refusal({"mixer.phase_bits=20"}, "only a general mixer");
    check_refusal({"mixer.sequence=[[2,0]]"}, "-1 to 1");
    check_refusal({"mixer.shift=fs/2", "mixer.sequence=[[1,0]]"}, "contradicts");
    check_refusal({"clock.frequency=999 kHz"}, "cannot keep up");
    check_refusal({"sink.ready_probability=0"}, "never be ready");
    check_refusal({"sink.pause={every=8,cycles=8}"}, "never be ready");
    check_refusal({"sink.interval=16", "sink.pause={every=8,cycles=1}"}, "never be ready");
    check_refusal({"adc.sample_rate=nan"}, "not a number");
    check_refusal({"adc.when_full=drop"}, "unknown key");
    check_refusal({"cic=3"}, "not a table");
    check_refusal({"cic.stages"}, "key=value");
    check_refusal({"format_version=3"}, "newer qddc");
    BOOST_TEST(refusal("a" + std::string(500, '.') + "=1").find("nested") != std::string::npos);
    BOOST_TEST(refusal("a=" + std::string(100000, '[')).find("nested") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(an_override_removes_the_keys_that_it_replaces) {
    const Design stepped = receiver("cic.output_steps=[{shift=3,bits=20}] mixer.sequence=[[1,1]]");
    BOOST_TEST(changed_design(stepped, {"cic.output_bits=16"}).cic->output_steps[0].shift == 14);
    BOOST_TEST(changed_design(stepped, {"cic.output_steps[0].bits=9"}).output.bits == 9);
    BOOST_TEST(changed_design(stepped, {"mixer.shift=\u2212Fs/4"}).mixer->sequence.size() == 4);
    BOOST_TEST(!changed_design(receiver("mixer.shift=1e6 mixer.table_bits=8"), {"mixer.shift=fs/2"}).mixer->oscillator);
    BOOST_TEST(!changed_design(stepped, {"cic="}).cic.has_value());
}

BOOST_AUTO_TEST_CASE(a_clock_keeps_its_exact_ratio_to_the_sample_rate) {
    const ClockDesign clock = receiver("clock.frequency=250MHz").clock;
    BOOST_TEST(clock.cycles == 3125U);
    BOOST_TEST(clock.samples == 3072U);
    BOOST_TEST(receiver("clock.lanes=8").clock.frequency_hz == 30.72e6);
}

BOOST_AUTO_TEST_SUITE_END()
