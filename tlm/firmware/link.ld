/* Code, data and stack take the lower half of RAM. */
ENTRY(_start)
PHDRS { code PT_LOAD FLAGS(5); data PT_LOAD FLAGS(6); }
SECTIONS {
    . = 0x80000000;
    .text : { *(.text.start) *(.text*) *(.rodata*) *(.srodata*) } :code
    . = ALIGN(0x1000);
    .data : { *(.data*) *(.sdata*) } :data
    .bss : { *(.sbss*) *(.bss*) *(COMMON) } :data
    /DISCARD/ : { *(.eh_frame*) }
    stack_top = 0x80800000;
}
