// The RV32 side of board.h: start-up, device access and the interrupt.
    .option arch, +zicsr
    .equ CONSOLE_EXIT, 0x10000004
    .equ MSTATUS_MIE, 1 << 3
    .equ MIE_EXTERNAL, 1 << 11

    .section .text.start, "ax"
    .globl _start
_start:                         // The loader has zeroed .bss.
    la sp, stack_top
    la t0, trap
    csrw mtvec, t0
    li t0, MIE_EXTERNAL
    csrw mie, t0
    call firmware_main
    li t0, CONSOLE_EXIT
    sw a0, 0(t0)
1:  j 1b

    .text
    .globl board_read, board_write, board_memory, board_sleep
board_read:
    lw a0, 0(a0)
    fence
    ret

board_write:
    fence
    sw a1, 0(a0)
    ret

board_memory:
    ret

board_sleep:
    wfi
    csrsi mstatus, MSTATUS_MIE
    csrci mstatus, MSTATUS_MIE
    ret

// Only board_sleep can be interrupted, and its caller has given up every register that a C function may change.
    .balign 4
trap:
    csrw mscratch, ra
    call firmware_interrupt
    csrr ra, mscratch
    mret
