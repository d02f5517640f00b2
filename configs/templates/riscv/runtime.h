/* What the libraries of CACT and SysY share: start-up, input and output, with no C library.
 *
 * A program may define any name, even `memset` or `putint`. So every name here is static or weak,
 * and nothing here calls a weak one.
 */
#ifndef RUNTIME_H
#define RUNTIME_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

#define EXPORT __attribute__((weak))

enum { SYSTEM_READ = 63, SYSTEM_WRITE = 64, SYSTEM_EXIT = 93, SYSTEM_BREAK = 214 };

static long system_call(long number, long first, long second, long third) {
    register long a0 __asm__("a0") = first;
    register long a1 __asm__("a1") = second;
    register long a2 __asm__("a2") = third;
    register long a7 __asm__("a7") = number;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7) : "memory");
    return a0;
}

/* Output */

/* link.sh defines this for a program that makes system calls of its own. Its output must stay in
 * order with ours, and it may exit without telling us. */
extern const char library_is_unbuffered[] __attribute__((weak));

static char output[1 << 14];
static long output_length;

static void flush(void) {
    long done = 0;
    while (done < output_length) {
        long written = system_call(SYSTEM_WRITE, 1, (long)(output + done), output_length - done);
        if (written <= 0) break;
        done += written;
    }
    output_length = 0;
}

static void write_byte(int byte) {
    output[output_length++] = (char)byte;
    if (output_length == sizeof output || library_is_unbuffered) flush();
}

static void write_text(const char *text) {
    while (*text) write_byte(*text++);
}

static void write_unsigned(unsigned value) {
    if (value >= 10) write_unsigned(value / 10);
    write_byte('0' + value % 10);
}

static void write_int(int value) {
    if (value < 0) write_byte('-');
    write_unsigned(value < 0 ? -(unsigned)value : (unsigned)value);
}

/* Input */

enum { END_OF_INPUT = -1 };

static unsigned char input[1 << 14];
static long input_position, input_length;
static bool input_has_ended;

static int peek(void) {
    if (input_position == input_length && !input_has_ended) {
        input_position = 0;
        input_length = system_call(SYSTEM_READ, 0, (long)input, sizeof input);
        input_has_ended = input_length <= 0;
    }
    return input_has_ended ? END_OF_INPUT : input[input_position];
}

static int read_byte(void) {
    int byte = peek();
    if (byte != END_OF_INPUT) input_position++;
    return byte;
}

/* Takes the next byte if it is one of `choices`. */
static bool accept(const char *choices) {
    for (; *choices; choices++) {
        if (peek() == *choices) {
            read_byte();
            return true;
        }
    }
    return false;
}

/* The value of the next byte as a digit, or -1. */
static int peek_digit(int base) {
    int byte = peek(), letter = byte | 0x20;
    if (byte >= '0' && byte <= '9') return byte - '0';
    if (base == 16 && letter >= 'a' && letter <= 'f') return letter - 'a' + 10;
    return -1;
}

static void skip_space(void) {
    while (accept(" \n\r\t\v\f")) {}
}

/* Whether there was a minus. */
static bool read_sign(void) {
    return !accept("+") && accept("-");
}

/* As C's %d. A failed read gives 0. */
static int read_int(void) {
    skip_space();
    bool is_negative = read_sign();
    unsigned value = 0;
    while (peek_digit(10) >= 0) value = 10 * value + (read_byte() - '0');
    return (int)(is_negative ? -value : value);
}

/* Start and end */

__attribute__((used, noreturn)) static void finish(int status) {
    flush();
    for (;;) system_call(SYSTEM_EXIT, status, 0, 0);
}

/* We keep nothing in a register across `main`, not even the stack pointer: the courses' own
 * libraries forgive a `main` that does not restore them. */
__attribute__((used)) static void *first_stack;
__asm__(".text\n"
        ".weak _start\n"
        "_start:\n"
#if __riscv_xlen == 64
        "    sd sp, first_stack, t0\n"
        "    call main\n"
        "    ld sp, first_stack\n"
#else
        "    sw sp, first_stack, t0\n"
        "    call main\n"
        "    lw sp, first_stack\n"
#endif
        "    tail finish\n");

#endif
