/* Reading and printing floating-point numbers exactly as C does, in integer arithmetic alone, since
 * RV32IM has no other. A number is held as a long integer times a power of two.
 */
#ifndef FLOATS_H
#define FLOATS_H

#include "runtime.h"

typedef unsigned long long Bits;

typedef struct {
    int fraction_bits, exponent_bits;
} Format;

static const Format SINGLE = {23, 8}, DOUBLE = {52, 11};

/* No later digit can change a double, except by not being zero. */
enum { MOST_DIGITS = 800 };
/* With that many digits, a number with a larger exponent is zero or infinite all the same. */
enum { LARGEST_POWER_OF_TEN = 1200, LARGEST_POWER_OF_TWO = 4500 };

/* The long integer, in base 65,536 with the lowest digit first. */
static unsigned short limbs[512];
static int limb_count;
/* Whether something other than zero was dropped from its low end. */
static bool is_inexact;

static void multiply_add(unsigned factor, unsigned carry) {
    for (int i = 0; i < limb_count; i++) {
        carry += limbs[i] * factor;
        limbs[i] = carry & 0xffff;
        carry >>= 16;
    }
    if (carry) limbs[limb_count++] = carry;
}

/* Gives the remainder. */
static unsigned divide(unsigned divisor) {
    unsigned rest = 0;
    for (int i = limb_count - 1; i >= 0; i--) {
        rest = rest << 16 | limbs[i];
        limbs[i] = rest / divisor;
        rest %= divisor;
    }
    while (limb_count > 0 && limbs[limb_count - 1] == 0) limb_count--;
    return rest;
}

static int bit_length(void) {
    if (limb_count == 0) return 0;
    int length = 16 * (limb_count - 1);
    for (unsigned top = limbs[limb_count - 1]; top; top >>= 1) length++;
    return length;
}

/* Multiplies by 2 to the `power`, and rounds to the nearest integer, ties to even. */
static void scale(int power) {
    if (power >= 0) {
        for (; power > 15; power -= 15) multiply_add(1 << 15, 0);
        multiply_add(1 << power, 0);
        return;
    }
    for (; power < -15; power += 15) is_inexact |= divide(1 << 15) != 0;
    is_inexact |= divide(1 << (-power - 1)) != 0;
    bool has_half = divide(2), is_odd = limb_count > 0 && limbs[0] % 2;
    if (has_half && (is_inexact || is_odd)) multiply_add(1, 1);
}

static int bias(Format format) {
    return (1 << (format.exponent_bits - 1)) - 1;
}

/* The place value of the last bit of a subnormal number, as a power of two. */
static int least_power(Format format) {
    return 1 - bias(format) - format.fraction_bits;
}

static Bits infinity(Format format) {
    return (Bits)(2 * bias(format) + 1) << format.fraction_bits;
}

static Bits sign_bit(Format format) {
    return (Bits)1 << (format.fraction_bits + format.exponent_bits);
}

/* The number that is nearest to the long integer times 2 to the `power`. */
static Bits nearest(Format format, int power) {
    if (limb_count == 0) return 0;
    if (bit_length() + power > bias(format) + 1) return infinity(format);
    int last_place = bit_length() + power - (format.fraction_bits + 1);
    if (last_place < least_power(format)) last_place = least_power(format);
    scale(power - last_place);
    Bits significand = 0;
    for (int i = limb_count - 1; i >= 0; i--) significand = significand << 16 | limbs[i];
    /* The significand's leading bit adds one to the exponent's field, as it must. */
    return ((Bits)(last_place - least_power(format)) << format.fraction_bits) + significand;
}

static int clamp(int value, int limit) {
    return value > limit ? limit : value < -limit ? -limit : value;
}

/* Reads digits, perhaps with a point, into the long integer. Gives the power of `base` to scale by. */
static int read_digits(int base) {
    int power = 0, kept = 0;
    bool is_fraction = false;
    limb_count = 0;
    is_inexact = false;
    for (;;) {
        if (!is_fraction && accept(".")) is_fraction = true;
        int digit = peek_digit(base);
        if (digit < 0) return power;
        read_byte();
        if (kept < MOST_DIGITS) {
            multiply_add(base, digit);
            kept += limb_count > 0;
            power -= is_fraction;
        } else {
            is_inexact |= digit != 0;
            power += !is_fraction;
        }
    }
}

static int read_exponent(const char *letters) {
    if (!accept(letters)) return 0;
    bool is_negative = read_sign();
    int value = 0;
    while (peek_digit(10) >= 0) value = clamp(10 * value + (read_byte() - '0'), 100000000);
    return is_negative ? -value : value;
}

static Bits read_magnitude(Format format) {
    if (accept("0") && accept("xX")) {
        int power = 4 * read_digits(16);
        return nearest(format, clamp(power + read_exponent("pP"), LARGEST_POWER_OF_TWO));
    }
    int tens = read_digits(10);
    tens = clamp(tens + read_exponent("eE"), LARGEST_POWER_OF_TEN);
    /* Enough bits that the quotient is longer than any significand. */
    int spare_bits = tens < 0 ? 64 - 4 * tens : 0;
    scale(spare_bits);
    for (; tens > 0; tens--) multiply_add(10, 0);
    for (; tens < 0; tens++) is_inexact |= divide(10) != 0;
    return nearest(format, -spare_bits);
}

/* As C's %f, in decimal or hexadecimal. A failed read gives 0. */
static Bits read_real(Format format) {
    skip_space();
    Bits sign = read_sign() ? sign_bit(format) : 0;
    return sign | read_magnitude(format);
}

/* A finite magnitude: `significand` times 2 to the `power`. */
typedef struct {
    Bits significand;
    int power;
} Parts;

/* Prints the sign. Gives false if the number is not finite, and then has printed all of it. */
static bool write_start(Format format, Bits bits, Parts *parts) {
    Bits magnitude = bits & ~sign_bit(format), one = (Bits)1 << format.fraction_bits;
    if (magnitude > infinity(format)) {
        write_text("nan");
        return false;
    }
    if (bits != magnitude) write_byte('-');
    if (magnitude == infinity(format)) {
        write_text("inf");
        return false;
    }
    int field = (int)(magnitude >> format.fraction_bits);
    parts->significand = field ? one | (magnitude & (one - 1)) : magnitude;
    parts->power = least_power(format) + (field ? field - 1 : 0);
    return true;
}

/* As C's %f. */
static void write_decimal(Format format, Bits bits) {
    enum { DECIMALS = 6 };
    Parts parts;
    if (!write_start(format, bits, &parts)) return;
    is_inexact = false;
    for (limb_count = 0; parts.significand; parts.significand >>= 16) {
        limbs[limb_count++] = parts.significand & 0xffff;
    }
    for (int i = 0; i < DECIMALS; i++) multiply_add(10, 0);
    scale(parts.power);
    static char digits[320];
    int count = 0;
    while (limb_count > 0 || count <= DECIMALS) digits[count++] = '0' + divide(10);
    while (count > 0) {
        if (count == DECIMALS) write_byte('.');
        write_byte(digits[--count]);
    }
}

/* As C's %a. */
static void write_hexadecimal(Format format, Bits bits) {
    Parts parts;
    if (!write_start(format, bits, &parts)) return;
    if (parts.significand == 0) {
        write_text("0x0p+0");
        return;
    }
    int power = parts.power + 63;
    for (; !(parts.significand >> 63); parts.significand <<= 1) power--;
    Bits fraction = parts.significand << 1;
    write_text(fraction ? "0x1." : "0x1");
    for (; fraction; fraction <<= 4) write_byte("0123456789abcdef"[fraction >> 60]);
    write_text(power < 0 ? "p" : "p+");
    write_int(power);
}

typedef union {
    float value;
    unsigned bits;
} Single;

typedef union {
    double value;
    Bits bits;
} Double;

/* As C's printf, for %d, %c, %s, %f, %a and %%. */
static void write_formatted(const char *format, va_list values) {
    for (; *format; format++) {
        if (*format != '%' || !format[1]) {
            write_byte(*format);
            continue;
        }
        switch (*++format) {
        case 'd': write_int(va_arg(values, int)); break;
        case 'c': write_byte(va_arg(values, int)); break;
        case 's': write_text(va_arg(values, const char *)); break;
        case 'f': write_decimal(DOUBLE, (Double){va_arg(values, double)}.bits); break;
        case 'a': write_hexadecimal(DOUBLE, (Double){va_arg(values, double)}.bits); break;
        default: write_byte(*format);
        }
    }
}

#endif
