/* CACT runtime library for a C compiler (the handout and 2023 editions).
 *
 *   gcc -O0 -fwrapv -ffp-contract=off -include prelude.h -x c NAME.cact
 *
 * CACT zeroes every variable that has no initialiser and C does not: add
 * -ftrivial-auto-var-init=zero (gcc 12) for a program that relies on it.
 * The benchmarks in this folder do not.
 * -DCACT_PROMPTS adds the input prompts of the course's 2021 library.
 */
#ifndef CACT_PRELUDE_H
#define CACT_PRELUDE_H
#include <stdbool.h>

/* Declared by hand so that <stdio.h> takes no names away from the program. */
int printf(const char *, ...);
int scanf(const char *, ...);

#ifdef CACT_PROMPTS
#define CACT_ASK(type) printf("please enter an " type " number:\n")
#else
#define CACT_ASK(type) ((void)0)
#endif

static inline void print_int(int v) { printf("%d\n", v); }
static inline void print_float(float v) { printf("%.6f\n", (double)v); }
static inline void print_double(double v) { printf("%.6f\n", v); }
static inline void print_bool(bool v) { printf(v ? "true\n" : "false\n"); }
static inline int get_int(void) { int v = 0; CACT_ASK("int"); return scanf("%d", &v) == 1 ? v : 0; }
static inline float get_float(void) { float v = 0; CACT_ASK("float"); return scanf("%f", &v) == 1 ? v : 0; }
static inline double get_double(void) { double v = 0; CACT_ASK("double"); return scanf("%lf", &v) == 1 ? v : 0; }
#endif
