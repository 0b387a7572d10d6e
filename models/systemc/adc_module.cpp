#include "blocks/adc/codes.h"
#include "design/changes.h"
#include "systemc/codes.h"
#include "systemc/pipeline_core.h"
#include "timing/arrivals.h"

namespace qddc {

class AdcModule::Sampling final : public Core {
public:
    Sampling(AdcModule& module, const Design& design, Source& source)
        : Core(module, design.adc.timing, design.adc.output, design.clock.lanes),
          module_(module),
          adc_(design.adc),
          lanes_(static_cast<std::size_t>(design.clock.lanes)),
          numbers_samples_(has_changes(design)),
          source_(source),
          arrivals_(design.clock),
          codes_(samples_a_read * design.adc.output.values()) {}

    bool clock() override {
        arrival_word_ = cycle_ % word_cycles == 0 ? arrivals_.next_word() : arrival_word_ >> 1;
        pipeline.clock(*this);
        ++cycle_;
        return false;
    }

    bool has_token() { return (arrival_word_ & 1) != 0 && has_code(); }
    static bool token_triggers() { return true; }

    bool take(Token& token) {
        results.clear();
        trigger_samples.clear();
        for (std::size_t lane = 0; lane < lanes_ && has_code(); ++lane, ++module_.samples_taken_) {
            if (numbers_samples_) trigger_samples.push_back(module_.samples_taken_);
            for (int stream = 0; stream < format.streams; ++stream) {
                const Sample i = codes_[next_++];
                results.push_back(decoded(adc_, {i, format.complex ? codes_[next_++] : 0}));
            }
        }
        return send(cycle_, token);
    }

private:
    static constexpr std::size_t samples_a_read = 1024;

    bool has_code() {
        if (next_ == count_ && !module_.source_ended_) {
            const std::size_t samples =
                read_codes(source_, adc_, module_.samples_taken_, codes_.data(), samples_a_read);
            count_ = samples * static_cast<std::size_t>(format.values());
            next_ = 0;
            module_.source_ended_ = samples == 0;
        }
        return next_ < count_;
    }

    AdcModule& module_;
    AdcDesign adc_;
    std::size_t lanes_;
    bool numbers_samples_;
    Source& source_;
    Arrivals arrivals_;
    std::vector<std::int64_t> codes_;
    std::size_t next_ = 0;
    std::size_t count_ = 0;
    std::uint64_t cycle_ = 0;
    std::uint64_t arrival_word_ = 0;
};

AdcModule::AdcModule(const sc_core::sc_module_name& name, const Design& design, Source& source) : PipelineModule(name) {
    start(std::make_unique<Sampling>(*this, design, source));
}

}  // namespace qddc
