/* SysY's library, for PKU's course and for the national contest. */
#include "standard.h"

static float read_float(void) {
    return (Single){.bits = read_real(SINGLE)}.value;
}

static void write_float(float value) {
    write_hexadecimal(SINGLE, (Single){value}.bits);
}

EXPORT int getint(void) { return read_int(); }
EXPORT int getch(void) { return read_byte(); }
EXPORT float getfloat(void) { return read_float(); }
EXPORT void putint(int value) { write_int(value); }
EXPORT void putch(int byte) { write_byte(byte); }
EXPORT void putfloat(float value) { write_float(value); }

EXPORT int getarray(int array[]) {
    int count = read_int();
    for (int i = 0; i < count; i++) array[i] = read_int();
    return count;
}

EXPORT int getfarray(float array[]) {
    int count = read_int();
    for (int i = 0; i < count; i++) array[i] = read_float();
    return count;
}

EXPORT void putarray(int count, int array[]) {
    write_int(count);
    write_byte(':');
    for (int i = 0; i < count; i++) {
        write_byte(' ');
        write_int(array[i]);
    }
    write_byte('\n');
}

EXPORT void putfarray(int count, float array[]) {
    write_int(count);
    write_byte(':');
    for (int i = 0; i < count; i++) {
        write_byte(' ');
        write_float(array[i]);
    }
    write_byte('\n');
}

EXPORT void putf(const char *format, ...) {
    va_list values;
    va_start(values, format);
    write_formatted(format, values);
    va_end(values);
}

/* Speed is measured in steps, so the timers do nothing. These are PKU's names, then the contest's. */
EXPORT void starttime(void) {}
EXPORT void stoptime(void) {}
EXPORT void _sysy_starttime(int line) { (void)line; }
EXPORT void _sysy_stoptime(int line) { (void)line; }
