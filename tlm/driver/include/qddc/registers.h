// Written by scripts/make-registers from tlm/registers/registers.toml. Change that table, not this file.
#pragma once

// QDDC_REG_<register> is an offset in bytes, and QDDC_<register>_<field> a mask.

#define QDDC_REGISTER_BYTES 0x100u

// The letters QDDC.
#define QDDC_REG_ID 0x00u
#define QDDC_ID_AT_RESET 0x51444443u

// The version of this map.
#define QDDC_REG_VERSION 0x04u
#define QDDC_VERSION_AT_RESET 0x00000001u

// What the design has.
#define QDDC_REG_CAPABILITIES 0x08u
// It has a block named mixer.
#define QDDC_CAPABILITIES_MIXER 0x00000001u
// The mixer has one phase accumulator, which PHASE_STEP tunes.
#define QDDC_CAPABILITIES_OSCILLATOR 0x00000002u
// It has a block named cic.
#define QDDC_CAPABILITIES_CIC 0x00000004u
// It has a block named fir.
#define QDDC_CAPABILITIES_FIR 0x00000008u
// It has the registers from OPTIONS on.
#define QDDC_CAPABILITIES_LIVE 0x00000010u
// The ADC takes samples whether or not the chain is enabled.
#define QDDC_CAPABILITIES_FREE_RUNNING 0x00000020u
// The ADC gives I and Q.
#define QDDC_CAPABILITIES_COMPLEX_ADC 0x00000040u
// Bit n is set if SHIFT may be n.
#define QDDC_CAPABILITIES_SHIFTS 0x00001F00u
#define QDDC_CAPABILITIES_SHIFTS_LSB 8
// The width of the oscillator's phase.
#define QDDC_CAPABILITIES_PHASE_BITS 0x003F0000u
#define QDDC_CAPABILITIES_PHASE_BITS_LSB 16
// ADC samples in one token.
#define QDDC_CAPABILITIES_LANES 0x7F000000u
#define QDDC_CAPABILITIES_LANES_LSB 24

// An output sample: for each stream I, then Q if it is complex, each extended to 32 or 64 bits, low word first.
#define QDDC_REG_FORMAT 0x0Cu
// The width of I, and of Q.
#define QDDC_FORMAT_BITS 0x0000007Fu
#define QDDC_FORMAT_BITS_LSB 0
// They are two's complement.
#define QDDC_FORMAT_SIGNED 0x00000100u
// There is a Q.
#define QDDC_FORMAT_COMPLEX 0x00000200u
// OPTIONS.PACK is set, so each is extended to 16 bits.
#define QDDC_FORMAT_PACKED 0x00000400u
// 32-bit words for one stream: 1, 2 or 4.
#define QDDC_FORMAT_WORDS 0x00070000u
#define QDDC_FORMAT_WORDS_LSB 16
// The streams, less 1. A sample has WORDS words for each, stream 0 first.
#define QDDC_FORMAT_LAST_STREAM 0xFF000000u
#define QDDC_FORMAT_LAST_STREAM_LSB 24

// The ADC's rate, to the nearest hertz.
#define QDDC_REG_SAMPLE_RATE_LO 0x10u

// Its high word.
#define QDDC_REG_SAMPLE_RATE_HI 0x14u

// The decimation for which the CIC was designed; 1 without a CIC.
#define QDDC_REG_MAX_DECIMATION 0x18u

// The FIR's fixed decimation; 1 without a FIR.
#define QDDC_REG_FIR_DECIMATION 0x1Cu

// Samples that the data FIFO holds.
#define QDDC_REG_FIFO_DEPTH 0x20u

// Starts, stops and resets.
#define QDDC_REG_CONTROL 0x24u
// Going to 1 latches the settings, empties the FIFO and the ring, zeroes the counts and starts the chain. It stays 0 if
// a setting is bad.
#define QDDC_CONTROL_ENABLE 0x00000001u
// Samples go from the FIFO to the ring. Latched.
#define QDDC_CONTROL_DMA 0x00000002u
// In the ring, each sample follows its 64-bit timestamp. Latched.
#define QDDC_CONTROL_STAMP 0x00000004u
// Does what the reset line does. Reads as 0.
#define QDDC_CONTROL_RESET 0x80000000u

// The state of the capture.
#define QDDC_REG_STATUS 0x28u
// More samples may come: the chain runs, or DMA has not yet emptied the FIFO.
#define QDDC_STATUS_RUNNING 0x00000001u
// A DMA write failed. Enable again to recover.
#define QDDC_STATUS_DMA_HALTED 0x00000002u

// Quarter turns a sample: 0 none, 1 +Fs/4, 2 Fs/2, 3 -Fs/4. 4 is the design's own sequence or oscillator. Latched.
#define QDDC_REG_SHIFT 0x2Cu

// The oscillator's shift, in units of Fs / 2^PHASE_BITS, modulo Fs. Latched.
#define QDDC_REG_PHASE_STEP_LO 0x30u

// Its high word.
#define QDDC_REG_PHASE_STEP_HI 0x34u

// The mixer treats sample n as sample n + START_PHASE. Latched.
#define QDDC_REG_START_PHASE_LO 0x38u

// Its high word.
#define QDDC_REG_START_PHASE_HI 0x3Cu

// The CIC's decimation, from 1 to MAX_DECIMATION. Latched.
#define QDDC_REG_DECIMATION 0x40u

// Two's complement. The CIC's result is multiplied by 2^SCALE before it is rounded and fitted. Latched.
#define QDDC_REG_SCALE 0x44u

// The next word of the oldest sample, which leaves with its last word. 0 if there is none, or DMA is on.
#define QDDC_REG_FIFO_DATA 0x48u

// Samples in the FIFO.
#define QDDC_REG_FIFO_LEVEL 0x4Cu

// How many of them come before the first gap that an overrun left.
#define QDDC_REG_FIFO_UNBROKEN 0x50u

// The samples in the FIFO, or with DMA in the ring, at which IRQ_STATUS.WATERMARK is set. 0 acts as 1.
#define QDDC_REG_WATERMARK 0x54u
#define QDDC_WATERMARK_AT_RESET 0x00000001u

// The number of the FIFO's oldest sample, or else of the next to come. Outputs count from 0, lost ones too.
#define QDDC_REG_TIMESTAMP_LO 0x58u

// Its high word.
#define QDDC_REG_TIMESTAMP_HI 0x5Cu

// The ring's bus address, a multiple of 4. Latched.
#define QDDC_REG_RING_BASE_LO 0x60u

// Its high word.
#define QDDC_REG_RING_BASE_HI 0x64u

// Places in the ring, each for one sample; at least 2. One always stays empty. Latched.
#define QDDC_REG_RING_SIZE 0x68u

// Samples in one DMA write, from 1 to FIFO_DEPTH; at reset, a quarter of FIFO_DEPTH. Latched.
#define QDDC_REG_RING_BURST 0x6Cu

// The place after the newest sample whose write has completed.
#define QDDC_REG_RING_HEAD 0x70u

// The place of the oldest sample that firmware still needs. A write that would pass RING_HEAD is refused.
#define QDDC_REG_RING_TAIL 0x74u

// What has happened. The interrupt line is high while a bit is set both here and in IRQ_MASK.
#define QDDC_REG_IRQ_STATUS 0x78u
// WATERMARK samples or more are waiting. It cannot be cleared while they are.
#define QDDC_IRQ_STATUS_WATERMARK 0x00000001u
// STATUS.RUNNING fell: the input ended, or ENABLE was cleared.
#define QDDC_IRQ_STATUS_END 0x00000002u
// An output found the FIFO full, and was lost.
#define QDDC_IRQ_STATUS_OVERRUN 0x00000004u
// FIFO_DATA was read when it had nothing to give.
#define QDDC_IRQ_STATUS_UNDERFLOW 0x00000008u
// The bus refused a DMA write.
#define QDDC_IRQ_STATUS_DMA_ERROR 0x00000010u
// An enable, a change, or a write to RING_TAIL was refused.
#define QDDC_IRQ_STATUS_BAD_SETTING 0x00000020u

// The bits of IRQ_STATUS that raise the interrupt line.
#define QDDC_REG_IRQ_MASK 0x7Cu

// Outputs lost to a full FIFO. Like the next two counts, it stops at 2^32 - 1.
#define QDDC_REG_OVERRUNS 0x80u

// ADC codes at either end of their range. I and Q count separately.
#define QDDC_REG_ADC_CLIPS 0x84u

// Output values at either end of their range, lost ones too. I and Q count separately.
#define QDDC_REG_OUTPUT_CLIPS 0x88u

// Ways to capture. This register and all after it are there if CAPABILITIES.LIVE is set. Latched.
#define QDDC_REG_OPTIONS 0x8Cu
// I and Q share one word, I in the low half. It stays 0 unless they exist and have at most 16 bits.
#define QDDC_OPTIONS_PACK 0x00000001u
// The capture starts at START_SAMPLE. It needs a free-running ADC.
#define QDDC_OPTIONS_TIMED_START 0x00000002u

// The ADC sample at which a timed capture starts. An enable after that sample is refused. Latched.
#define QDDC_REG_START_SAMPLE_LO 0x90u

// Its high word.
#define QDDC_REG_START_SAMPLE_HI 0x94u

// The ADC sample with which the latest capture starts.
#define QDDC_REG_FIRST_SAMPLE_LO 0x98u

// Its high word.
#define QDDC_REG_FIRST_SAMPLE_HI 0x9Cu

// The first ADC sample that has not been taken yet. The ADC counts from 0, and no reset clears that count.
#define QDDC_REG_NEXT_SAMPLE_LO 0xA0u

// Its high word.
#define QDDC_REG_NEXT_SAMPLE_HI 0xA4u

// The knob that the registers from here to CHANGE concern.
#define QDDC_REG_SELECT 0xA8u
// 0 is the ADC, and the chain's blocks follow in order.
#define QDDC_SELECT_BLOCK 0x0000003Fu
#define QDDC_SELECT_BLOCK_LSB 0
// 0 phase step, 1 phase offset, 2 an output step's multiply, 3 its shift, 4 the analog gain in 0.001 dB.
#define QDDC_SELECT_KNOB 0x00000700u
#define QDDC_SELECT_KNOB_LSB 8
// Which output step, from 0.
#define QDDC_SELECT_STEP 0x00007000u
#define QDDC_SELECT_STEP_LSB 12
// 0 for all streams. For a phase, k + 1 is stream k alone.
#define QDDC_SELECT_STREAM 0x01FF0000u
#define QDDC_SELECT_STREAM_LSB 16

// What the selected block has.
#define QDDC_REG_BLOCK 0xACu
// The number of the chain's last block, whichever is selected.
#define QDDC_BLOCK_LAST 0x0000003Fu
#define QDDC_BLOCK_LAST_LSB 0
// The selected knob exists, and can change.
#define QDDC_BLOCK_CAN_CHANGE 0x00000080u
// Its output steps.
#define QDDC_BLOCK_STEPS 0x00000F00u
#define QDDC_BLOCK_STEPS_LSB 8
// The width of its phase accumulator; 0 if it has none.
#define QDDC_BLOCK_PHASE_BITS 0x003F0000u
#define QDDC_BLOCK_PHASE_BITS_LSB 16

// The selected block's output rate as of the latest enable, in 0.001 Hz.
#define QDDC_REG_BLOCK_RATE_LO 0xB0u

// Its high word.
#define QDDC_REG_BLOCK_RATE_HI 0xB4u

// The selected knob's value in the design, as the latest enable set it up; 0 if it cannot change.
#define QDDC_REG_DESIGNED_LO 0xB8u

// Its high word.
#define QDDC_REG_DESIGNED_HI 0xBCu

// The knob's new value, in two's complement. A phase wraps.
#define QDDC_REG_CHANGE_VALUE_LO 0xC0u

// Its high word.
#define QDDC_REG_CHANGE_VALUE_HI 0xC4u

// The ADC sample at which a timed change is to apply.
#define QDDC_REG_CHANGE_SAMPLE_LO 0xC8u

// Its high word.
#define QDDC_REG_CHANGE_SAMPLE_HI 0xCCu

// The ADC sample at which the latest accepted change applies.
#define QDDC_REG_APPLIED_SAMPLE_LO 0xD0u

// Its high word.
#define QDDC_REG_APPLIED_SAMPLE_HI 0xD4u

// Gives the selected knob CHANGE_VALUE. Reads as 0.
#define QDDC_REG_CHANGE 0xD8u
// From NEXT_SAMPLE on.
#define QDDC_CHANGE_NOW 0x00000001u
// From CHANGE_SAMPLE on, or from NEXT_SAMPLE if that is later.
#define QDDC_CHANGE_TIMED 0x00000002u

// What became of the changes.
#define QDDC_REG_CHANGE_STATUS 0xDCu
// Those that wait for their sample; at most 4096.
#define QDDC_CHANGE_STATUS_PENDING 0x00001FFFu
#define QDDC_CHANGE_STATUS_PENDING_LSB 0
// The latest was refused: the knob cannot have that value, or too many wait.
#define QDDC_CHANGE_STATUS_REFUSED 0x80000000u

// The samples over which ADC_POWER is measured; 0 turns the meter off. A write or an enable starts a new window.
#define QDDC_REG_ADC_WINDOW 0xE0u

// The windows that have ended since then, modulo 2^32.
#define QDDC_REG_ADC_WINDOWS 0xE4u

// The mean of I^2 + Q^2 over the latest whole window and all streams, from mid-scale. Full scale squared is 2^60.
#define QDDC_REG_ADC_POWER_LO 0xE8u

// Its high word.
#define QDDC_REG_ADC_POWER_HI 0xECu

// As ADC_WINDOW, in outputs, lost ones too.
#define QDDC_REG_OUTPUT_WINDOW 0xF0u

// As ADC_WINDOWS.
#define QDDC_REG_OUTPUT_WINDOWS 0xF4u

// As ADC_POWER, from 0, and of the top 32 bits of a wider value. Full scale is 2^(FORMAT.BITS - 1).
#define QDDC_REG_OUTPUT_POWER_LO 0xF8u

// Its high word.
#define QDDC_REG_OUTPUT_POWER_HI 0xFCu
