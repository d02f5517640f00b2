#include "../twin.h"

static int64_t rem(int64_t a, int64_t b) { return a - a / b * b; }

static int64_t power(int64_t base, int64_t exponent, int64_t modulus) {
    if (exponent == 0) return 1;
    int64_t half = power(rem(base * base, modulus), exponent / 2, modulus);
    return rem(exponent, 2) == 1 ? rem(half * base, modulus) : half;
}

static int64_t gcd(int64_t a, int64_t b) { return b == 0 ? a : gcd(b, rem(a, b)); }

int main(void) {
    int64_t limit = getint(), probable = 0, shared = 0;
    for (int64_t n = 3; n < limit; n += 2) {
        int64_t residue = power(2, n - 1, n);
        if (residue == 1) {
            probable++;
        } else {
            shared += gcd(n, residue - 1);
        }
    }
    putint(probable); putchar(' '); putint(shared); putln();
}
