/* The library's code fills a range of its own, which count.c does not count. A program can neither
 * add to that range nor write to it, whatever it calls its sections. */
ENTRY(_start)

PHDRS {
    library PT_LOAD FLAGS(5); /* read and execute */
    code PT_LOAD FLAGS(5);
    data PT_LOAD FLAGS(6);    /* read and write */
}

SECTIONS {
    .library 0x10000 : {
        */library-*.o(.text .text.* .rodata .rodata.* .srodata .srodata.*)
        . = 0x8000;
    } :library
    .text : { *(.text .text.*) *(.library) } :code
    .rodata : { *(.srodata .srodata.* .rodata .rodata.*) }
    .data ALIGN(0x1000) : {
        /* The linker makes use of `gp` only for a program that sets it up. */
        PROVIDE(__global_pointer$ = . + 0x800);
        */library-*.o(.sdata .sdata.* .data .data.* .sbss .sbss.* .bss .bss.*)
        *(.sdata .sdata.* .data .data.*)
    } :data
    .bss : { *(.sbss .sbss.* .bss .bss.* COMMON) }
}
