/* The functions of C's library that a compiler may call of its own accord. */
#ifndef STANDARD_H
#define STANDARD_H

#include "floats.h"

static void *copy(void *destination, const void *source, size_t size) {
    char *to = destination;
    const char *from = source;
    if (to < from) {
        for (size_t i = 0; i < size; i++) to[i] = from[i];
    } else {
        while (size--) to[size] = from[size];
    }
    return destination;
}

/* Memory is never given back, so it is always new and zero. */
static void *allocate(size_t size) {
    size_t start = (system_call(SYSTEM_BREAK, 0, 0, 0) + 15) & -16, end = start + size;
    bool fits = end >= start && (size_t)system_call(SYSTEM_BREAK, end, 0, 0) == end;
    return fits ? (void *)start : NULL;
}

EXPORT void *memset(void *destination, int byte, size_t size) {
    for (size_t i = 0; i < size; i++) ((char *)destination)[i] = (char)byte;
    return destination;
}

EXPORT void *memcpy(void *to, const void *from, size_t size) { return copy(to, from, size); }
EXPORT void *memmove(void *to, const void *from, size_t size) { return copy(to, from, size); }
EXPORT void *malloc(size_t size) { return allocate(size); }
EXPORT void *calloc(size_t count, size_t size) { return allocate(count * size); }
EXPORT void free(void *memory) { (void)memory; }
EXPORT void exit(int status) { finish(status); }
EXPORT void abort(void) { __builtin_trap(); }

EXPORT int putchar(int byte) {
    write_byte(byte);
    return byte;
}

EXPORT void printf(const char *format, ...) {
    va_list values;
    va_start(values, format);
    write_formatted(format, values);
    va_end(values);
}

#endif
