#include "races.h"

#include <dlfcn.h>
#include <fmt/core.h>
#include <hwy/targets.h>
#include <qddc/golden.h>
#include <qddc/source.h>

#include <algorithm>
#include <cmath>
#include <ctime>
#include <iterator>
#include <numeric>
#include <random>
#include <sstream>

#include "dsp/datapath.h"
#include "plain_loop.h"
#include "signal/files/sample_reader.h"

namespace qddc::bench {
namespace {

constexpr std::size_t call_samples = 65536;

double thread_seconds() {
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

/// The processor time of one call, from enough of them to outweigh reading the clock.
template <class Work>
double seconds(const Work& work) {
    constexpr int calls = 8;
    const double start = thread_seconds();
    for (int call = 0; call < calls; ++call) work();
    return (thread_seconds() - start) / calls;
}

/// The contenders take turns, so that a busy spell of the machine meets both, and each keeps its best time.
template <class Ours, class Baseline>
void race(const std::string& name, const std::string& note, std::size_t samples, const Ours& ours,
          const Baseline& baseline) {
    double best[2] = {HUGE_VAL, HUGE_VAL};
    const double end = thread_seconds() + 0.4;
    for (int round = 0; round < 3 || thread_seconds() < end; ++round) {
        best[0] = std::min(best[0], seconds(ours));
        best[1] = std::min(best[1], seconds(baseline));
    }
    fmt::print("{}\t{}\t{}\t{}\n", name, static_cast<double>(samples) / best[0], static_cast<double>(samples) / best[1],
               note);
}

/// Calls `work` with what follows the names of its races.
template <class Work>
void on_each_vector_width(const Work& work) {
    work("");
    if ((hwy::SupportedTargets() & HWY_AVX3) == 0) return;
    hwy::DisableTargets(HWY_AVX2 - 1);
    work("/AVX2");
    hwy::DisableTargets(0);
}

Design design_of(const std::string& keys) {
    std::istringstream words(keys);
    return parse_design("adc.sample_rate = 245.76e6", {std::istream_iterator<std::string>(words), {}});
}

/// A model of the golden library with one call's worth of random codes.
struct Caller {
    explicit Caller(const std::string& keys) : Caller(design_of(keys), call_samples) {}

    Caller(Design its_design, std::size_t samples)
        : design(std::move(its_design)),
          model(qddc_open(design.toml.c_str()), qddc_close),
          wide(2 * samples),
          out(2 * std::max(samples, Datapath(design).outputs_for(samples))) {
        std::mt19937_64 random(1);
        for (auto& code : wide)
            code = design.adc.min_code() + static_cast<std::int64_t>(random() >> (64 - design.adc.bits));
        narrow.assign(wide.begin(), wide.end());
    }

    void call(std::size_t first = 0, std::size_t samples = call_samples) {
        const auto outputs = design.adc.bits <= 16
                                 ? qddc_process_i16(model.get(), &narrow[first], samples, out.data(), out.size())
                                 : qddc_process_i64(model.get(), &wide[first], samples, out.data(), out.size());
        if (outputs < 0) throw Error(qddc_last_error());
    }

    Design design;
    std::unique_ptr<qddc_model, void (*)(qddc_model*)> model;
    std::vector<std::int64_t> wide;
    std::vector<std::int16_t> narrow;
    std::vector<std::int64_t> out;
};

void race_workloads(const std::string& suffix) {
    for (const auto& workloads : {headline_workloads(), varied_workloads()}) {
        for (const Workload& workload : workloads) {
            Caller caller(workload.keys);
            std::vector<std::int64_t> expected(caller.out.size());
            std::size_t values = 0;
            const auto plain = [&] {
                values = workload.plain_loop(caller.narrow.data(), call_samples, expected.data());
            };
            plain();
            caller.call();
            if (values == 0 || !std::equal(expected.data(), expected.data() + values, caller.out.data())) {
                throw Error(workload.name + ": qddc and the plain loop disagree");
            }
            // The plain loop leaves an unfinished group of periods, so both are timed on whole ones.
            const std::size_t samples = values / caller.design.output.channels() * caller.design.cic->decimation;
            race(
                workload.name + suffix, Datapath(caller.design).kernel_names(), samples,
                [&] { caller.call(0, samples); }, plain);
        }
    }
}

}  // namespace

void race_kernels() {
    on_each_vector_width(race_workloads);
}

void race_chain(const std::string& name, const std::string& design, const std::string& library, std::size_t samples) {
    on_each_vector_width([&](const std::string& suffix) {
        // Loading the library is what resets the plain chain.
        const std::unique_ptr<void, int (*)(void*)> loaded(dlopen(library.c_str(), RTLD_NOW), dlclose);
        if (!loaded) throw Error(dlerror());
        const auto plain_chain =
            reinterpret_cast<void (*)(const std::int16_t*, std::int64_t*)>(dlsym(loaded.get(), "plain_chain"));
        Caller caller(load_design(design), samples);
        std::vector<std::int64_t> expected(caller.out.size());
        const auto ours = [&] { caller.call(0, samples); };
        const auto plain = [&] { plain_chain(caller.narrow.data(), expected.data()); };
        for (int call = 0; call < 100; ++call) {
            ours();
            plain();
            if (caller.out != expected) throw Error(name + ": qddc and the plain chain disagree");
        }
        const Datapath datapath(caller.design);
        race(name + suffix, datapath.kernel_names(), std::max(samples, datapath.outputs_for(samples)), ours, plain);
    });
}

void race_cliffs() {
    const Workload w1 = headline_workloads()[0];
    Caller base(w1.keys);
    const auto plain = [&] { w1.plain_loop(base.narrow.data(), call_samples, base.out.data()); };
    const std::pair<const char*, const char*> cliffs[] = {
        {"24-bit input", "adc.bits=24"},
        {"R = 65536 (79 bits)", "cic.decimation=65536"},
        {"R = 65521, a prime (79 bits)", "cic.decimation=65521"},
        {"N = 11, R = 101 (89 bits)", "cic.stages=11 cic.decimation=101"},
        {"N = 6, R = 1000, pruned (75 bits)",
         "cic.stages=6 cic.decimation=1000 cic.pruning=hogenauer cic.output_bits=18"},
        {"N = 12, R = 1009 (135 bits)", "cic.stages=12 cic.decimation=1009"},
        {"N = 12, R = 2053 (148 bits)", "cic.stages=12 cic.decimation=2053"},
    };
    for (const auto& [name, keys] : cliffs) {
        Caller caller(w1.keys + " mixer.negation= " + keys);
        race(
            name, Datapath(caller.design).kernel_names(), call_samples, [&] { caller.call(); }, plain);
    }
    const auto singly = [&] {
        for (std::size_t n = 0; n < call_samples; ++n) base.call(n, 1);
    };
    race("one sample a call", Datapath(base.design).kernel_names(), call_samples, singly, plain);
}

void race_stimulus() {
    std::vector<std::int16_t> codes(call_samples);
    const auto reader_of = [&codes](const std::string& keys) {
        const Design design = design_of("adc.bits=14 stimulus.samples=1e12 " + keys);
        return [&codes, adc = design.adc, source = std::shared_ptr<Source>(open_stimulus(design))] {
            for (std::size_t done = 0; done < codes.size();)
                done += source->read_narrow(&codes[done], codes.size() - done, adc);
        };
    };
    const std::string tone = " stimulus.tones=[{frequency=61.9e6,level_dbfs=-6}] ";
    const std::string flaws = " adc.noise_dbfs=-73 adc.jitter=150fs ";
    const auto qpsk = [](const std::string& rate) {
        return "stimulus.qpsk=[{frequency=61.44e6,symbol_rate=" + rate + "}]";
    };
    race("QPSK", "", call_samples, reader_of(qpsk("3.84e6")), reader_of(tone));
    race("flawed QPSK", "", call_samples, reader_of(flaws + qpsk("3.84e6")), reader_of(flaws + tone));
    race("fast QPSK", "", call_samples, reader_of(qpsk("30.72e6")), reader_of(tone));
    race("modulator", "", call_samples, reader_of(tone + "adc.modulator={order=2}"), reader_of(tone));

    std::mt19937_64 random(1);
    std::normal_distribution<double> normal;
    const auto textbook = [&] {
        for (std::size_t n = 0; n < codes.size(); ++n) {
            const double time_s = static_cast<double>(n) / 245.76e6 + 150e-15 * normal(random);
            const double volts = 0.5 * std::sin(2 * M_PI * 61.9e6 * time_s) + 1.58e-4 * normal(random);
            codes[n] = static_cast<std::int16_t>(std::clamp(std::floor(volts * 8192 + 0.5), -8192.0, 8191.0));
        }
    };
    race("tone", "", call_samples, reader_of(flaws + tone), textbook);
}

void race_text(const std::string& path) {
    std::vector<std::int64_t> values(2 * call_samples);
    std::size_t samples = 0;
    std::int64_t total = 0;
    const auto read = [&] {
        const auto reader = open_reader(path);
        samples = total = 0;
        while (const std::size_t count = reader->read(values.data(), call_samples)) {
            samples += count;
            total = std::accumulate(values.data(), values.data() + count, total);
        }
    };
    read();
    race("text", std::to_string(total), samples, read, [] {});
}

}  // namespace qddc::bench
