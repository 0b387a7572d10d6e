#include <qddc/driver.h>

static const uint32_t interrupting_events =
    QDDC_IRQ_STATUS_WATERMARK | QDDC_IRQ_STATUS_END | QDDC_IRQ_STATUS_OVERRUN | QDDC_IRQ_STATUS_DMA_ERROR;

uint32_t qddc_rx_mapped_read(void* context, uint32_t offset) {
    const uint32_t value = ((volatile uint32_t*)context)[offset / 4];
    __sync_synchronize();
    return value;
}

void qddc_rx_mapped_write(void* context, uint32_t offset, uint32_t value) {
    __sync_synchronize();
    ((volatile uint32_t*)context)[offset / 4] = value;
}

static void set(const qddc_rx* rx, uint32_t offset, uint32_t value) {
    rx->write(rx->context, offset, value);
}

static void set_pair(const qddc_rx* rx, uint32_t low_offset, uint64_t value) {
    set(rx, low_offset, (uint32_t)value);
    set(rx, low_offset + 4, (uint32_t)(value >> 32));
}

uint32_t qddc_rx_register(const qddc_rx* rx, uint32_t offset) {
    return rx->read(rx->context, offset);
}

uint64_t qddc_rx_register_pair(const qddc_rx* rx, uint32_t low_offset) {
    // A counter may carry between the two reads.
    for (;;) {
        const uint32_t high = qddc_rx_register(rx, low_offset + 4);
        const uint32_t low = qddc_rx_register(rx, low_offset);
        if (qddc_rx_register(rx, low_offset + 4) == high) return (uint64_t)high << 32 | low;
    }
}

static uint32_t streams_of(uint32_t format) {
    return 1 + ((format & QDDC_FORMAT_LAST_STREAM) >> QDDC_FORMAT_LAST_STREAM_LSB);
}

static void read_format(qddc_rx* rx) {
    rx->format = qddc_rx_register(rx, QDDC_REG_FORMAT);
    rx->sample_words = ((rx->format & QDDC_FORMAT_WORDS) >> QDDC_FORMAT_WORDS_LSB) * streams_of(rx->format);
}

bool qddc_rx_open(qddc_rx* rx, qddc_rx_read_fn* read, qddc_rx_write_fn* write, void* context) {
    rx->read = read;
    rx->write = write;
    rx->context = context;
    rx->ring = NULL;
    rx->ring_size = rx->place_words = rx->tail = 0;
    if (qddc_rx_register(rx, QDDC_REG_ID) != QDDC_ID_AT_RESET) return false;
    if (qddc_rx_register(rx, QDDC_REG_VERSION) != QDDC_VERSION_AT_RESET) return false;
    set(rx, QDDC_REG_CONTROL, QDDC_CONTROL_RESET);
    read_format(rx);
    return true;
}

void qddc_rx_get_settings(const qddc_rx* rx, qddc_rx_settings* settings) {
    settings->shift = qddc_rx_register(rx, QDDC_REG_SHIFT);
    settings->phase_step = qddc_rx_register_pair(rx, QDDC_REG_PHASE_STEP_LO);
    settings->start_phase = qddc_rx_register_pair(rx, QDDC_REG_START_PHASE_LO);
    settings->decimation = qddc_rx_register(rx, QDDC_REG_DECIMATION);
    settings->scale = (int8_t)qddc_rx_register(rx, QDDC_REG_SCALE);
}

bool qddc_rx_set_settings(const qddc_rx* rx, const qddc_rx_settings* settings) {
    if (settings->shift > 4 || settings->start_phase > (uint64_t)1 << 48) return false;
    if (settings->decimation > qddc_rx_register(rx, QDDC_REG_MAX_DECIMATION)) return false;
    if (settings->scale < INT8_MIN || settings->scale > INT8_MAX) return false;
    set(rx, QDDC_REG_SHIFT, settings->shift);
    set_pair(rx, QDDC_REG_PHASE_STEP_LO, settings->phase_step);
    set_pair(rx, QDDC_REG_START_PHASE_LO, settings->start_phase);
    set(rx, QDDC_REG_DECIMATION, settings->decimation);
    set(rx, QDDC_REG_SCALE, (uint32_t)settings->scale);
    return true;
}

bool qddc_rx_start(qddc_rx* rx, const qddc_rx_ring* ring, uint32_t watermark) {
    uint32_t control = QDDC_CONTROL_ENABLE;
    set(rx, QDDC_REG_IRQ_MASK, 0);
    qddc_rx_stop(rx);
    rx->tail = 0;
    if (ring != NULL) {
        control |= QDDC_CONTROL_DMA | (ring->stamped ? QDDC_CONTROL_STAMP : 0);
        rx->ring = ring->memory;
        rx->place_words = rx->sample_words + (ring->stamped ? 2 : 0);
        rx->ring_size = ring->bytes / (4 * rx->place_words);
        set_pair(rx, QDDC_REG_RING_BASE_LO, ring->bus_address);
        set(rx, QDDC_REG_RING_SIZE, rx->ring_size);
    }
    // A watermark that cannot be reached would let the samples overrun in silence.
    const uint32_t capacity = ring != NULL ? rx->ring_size - 1 : qddc_rx_register(rx, QDDC_REG_FIFO_DEPTH);
    set(rx, QDDC_REG_WATERMARK, watermark < capacity ? watermark : capacity);
    set(rx, QDDC_REG_IRQ_STATUS, UINT32_MAX);
    set(rx, QDDC_REG_CONTROL, control);
    if ((qddc_rx_register(rx, QDDC_REG_CONTROL) & QDDC_CONTROL_ENABLE) == 0) return false;
    if (watermark > 0) qddc_rx_rearm(rx);
    return true;
}

void qddc_rx_stop(const qddc_rx* rx) {
    set(rx, QDDC_REG_CONTROL, 0);
}

bool qddc_rx_running(const qddc_rx* rx) {
    return (qddc_rx_register(rx, QDDC_REG_STATUS) & QDDC_STATUS_RUNNING) != 0;
}

size_t qddc_rx_read_fifo(const qddc_rx* rx, uint32_t* words, size_t samples, uint64_t* timestamp) {
    const uint32_t unbroken = qddc_rx_register(rx, QDDC_REG_FIFO_UNBROKEN);
    if (unbroken < samples) samples = unbroken;
    if (samples > 0) *timestamp = qddc_rx_register_pair(rx, QDDC_REG_TIMESTAMP_LO);
    for (size_t k = 0; k < samples * rx->sample_words; ++k) words[k] = qddc_rx_register(rx, QDDC_REG_FIFO_DATA);
    return samples;
}

size_t qddc_rx_peek_ring(const qddc_rx* rx, const uint32_t** places) {
    const uint32_t head = qddc_rx_register(rx, QDDC_REG_RING_HEAD);
    *places = rx->ring + (size_t)rx->tail * rx->place_words;
    return (head >= rx->tail ? head : rx->ring_size) - rx->tail;
}

void qddc_rx_release_ring(qddc_rx* rx, size_t samples) {
    rx->tail += (uint32_t)samples;
    if (rx->tail == rx->ring_size) rx->tail = 0;
    set(rx, QDDC_REG_RING_TAIL, rx->tail);
}

int64_t qddc_rx_value(const qddc_rx* rx, const uint32_t* sample, unsigned channel) {
    const bool is_complex = (rx->format & QDDC_FORMAT_COMPLEX) != 0;
    const bool is_signed = (rx->format & QDDC_FORMAT_SIGNED) != 0;
    if (channel / 2 >= streams_of(rx->format) || (channel % 2 == 1 && !is_complex)) return 0;
    const size_t place = is_complex ? channel : channel / 2;
    if ((rx->format & QDDC_FORMAT_PACKED) != 0) {
        const uint16_t half = (uint16_t)(sample[place / 2] >> place % 2 * 16);
        return is_signed ? (int64_t)(int16_t)half : (int64_t)half;
    }
    if ((rx->format & QDDC_FORMAT_BITS) > 32)
        return (int64_t)((uint64_t)sample[2 * place + 1] << 32 | sample[2 * place]);
    return is_signed ? (int64_t)(int32_t)sample[place] : (int64_t)sample[place];
}

uint32_t qddc_rx_acknowledge(const qddc_rx* rx) {
    const uint32_t events = qddc_rx_register(rx, QDDC_REG_IRQ_STATUS);
    set(rx, QDDC_REG_IRQ_MASK, 0);
    set(rx, QDDC_REG_IRQ_STATUS, events);
    return events;
}

void qddc_rx_rearm(const qddc_rx* rx) {
    set(rx, QDDC_REG_IRQ_STATUS, QDDC_IRQ_STATUS_WATERMARK);
    set(rx, QDDC_REG_IRQ_MASK, interrupting_events);
}

static void set_option(const qddc_rx* rx, uint32_t option, bool on) {
    set(rx, QDDC_REG_OPTIONS, (qddc_rx_register(rx, QDDC_REG_OPTIONS) & ~option) | (on ? option : 0));
}

bool qddc_rx_pack(qddc_rx* rx, bool packed) {
    set_option(rx, QDDC_OPTIONS_PACK, packed);
    read_format(rx);
    return ((rx->format & QDDC_FORMAT_PACKED) != 0) == packed;
}

void qddc_rx_set_start(const qddc_rx* rx, uint64_t sample) {
    set_pair(rx, QDDC_REG_START_SAMPLE_LO, sample);
    set_option(rx, QDDC_OPTIONS_TIMED_START, sample != QDDC_AT_ONCE);
}

uint64_t qddc_rx_output_rate_millihertz(const qddc_rx* rx) {
    set(rx, QDDC_REG_SELECT, qddc_rx_register(rx, QDDC_REG_BLOCK) & QDDC_BLOCK_LAST);
    return qddc_rx_register_pair(rx, QDDC_REG_BLOCK_RATE_LO);
}

uint32_t qddc_rx_knob(unsigned block, unsigned knob, unsigned index) {
    const unsigned index_lsb = knob <= QDDC_KNOB_PHASE_OFFSET ? QDDC_SELECT_STREAM_LSB : QDDC_SELECT_STEP_LSB;
    const unsigned indices = knob <= QDDC_KNOB_PHASE_OFFSET ? 512 : 8;
    // What does not fit its field must not name another knob.
    if (block > QDDC_SELECT_BLOCK || knob > QDDC_KNOB_ANALOG_GAIN || index >= indices) return QDDC_SELECT_BLOCK;
    return block | knob << QDDC_SELECT_KNOB_LSB | index << index_lsb;
}

bool qddc_rx_describe(const qddc_rx* rx, uint32_t knob, qddc_rx_knob_info* info) {
    set(rx, QDDC_REG_SELECT, knob);
    const uint32_t block = qddc_rx_register(rx, QDDC_REG_BLOCK);
    info->designed = (int64_t)qddc_rx_register_pair(rx, QDDC_REG_DESIGNED_LO);
    info->phase_bits = (block & QDDC_BLOCK_PHASE_BITS) >> QDDC_BLOCK_PHASE_BITS_LSB;
    info->rate_millihertz = qddc_rx_register_pair(rx, QDDC_REG_BLOCK_RATE_LO);
    return (block & QDDC_BLOCK_CAN_CHANGE) != 0;
}

bool qddc_rx_change(const qddc_rx* rx, uint32_t knob, int64_t value, uint64_t sample, uint64_t* applied) {
    set(rx, QDDC_REG_SELECT, knob);
    set_pair(rx, QDDC_REG_CHANGE_VALUE_LO, (uint64_t)value);
    if (sample != QDDC_AT_ONCE) set_pair(rx, QDDC_REG_CHANGE_SAMPLE_LO, sample);
    set(rx, QDDC_REG_CHANGE, sample != QDDC_AT_ONCE ? QDDC_CHANGE_TIMED : QDDC_CHANGE_NOW);
    if (applied != NULL) *applied = qddc_rx_register_pair(rx, QDDC_REG_APPLIED_SAMPLE_LO);
    return (qddc_rx_register(rx, QDDC_REG_CHANGE_STATUS) & QDDC_CHANGE_STATUS_REFUSED) == 0;
}

void qddc_rx_start_meter(const qddc_rx* rx, uint32_t meter, uint32_t window_samples) {
    set(rx, meter, window_samples);
}

bool qddc_rx_read_meter(const qddc_rx* rx, uint32_t meter, uint32_t* windows, uint64_t* power) {
    const uint32_t count = qddc_rx_register(rx, meter + (QDDC_REG_ADC_WINDOWS - QDDC_REG_ADC_WINDOW));
    if (count == *windows) return false;
    *windows = count;
    *power = qddc_rx_register_pair(rx, meter + (QDDC_REG_ADC_POWER_LO - QDDC_REG_ADC_WINDOW));
    return true;
}
