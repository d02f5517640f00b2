/* CACT's library. setup.sh defines PROMPTS for that of 2021, and NO_LINE_ENDS for that of 2025. */
#include "standard.h"

static void ask_for(const char *type) {
#ifdef PROMPTS
    write_text("please enter an ");
    write_text(type);
    write_text(" number:\n");
#else
    (void)type;
#endif
}

static void end_line(void) {
#ifndef NO_LINE_ENDS
    write_byte('\n');
#endif
}

EXPORT void print_int(int value) {
    write_int(value);
    end_line();
}

EXPORT void print_bool(int value) {
    write_text(value ? "true" : "false");
    end_line();
}

EXPORT void print_char(char value) {
    write_byte(value);
    end_line();
}

EXPORT void print_float(float value) {
    write_decimal(SINGLE, (Single){value}.bits);
    end_line();
}

EXPORT void print_double(double value) {
    write_decimal(DOUBLE, (Double){value}.bits);
    end_line();
}

EXPORT int get_int(void) {
    ask_for("int");
    return read_int();
}

EXPORT char get_char(void) {
    return peek() == END_OF_INPUT ? 0 : read_byte();
}

EXPORT float get_float(void) {
    ask_for("float");
    return (Single){.bits = read_real(SINGLE)}.value;
}

EXPORT double get_double(void) {
    ask_for("double");
    return (Double){.bits = read_real(DOUBLE)}.value;
}
