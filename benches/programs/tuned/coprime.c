#include "../twin.h"

static int32_t gcd(int32_t a, int32_t b) {
    while (b != 0) {
        int32_t rest = a - a / b * b;
        a = b;
        b = rest;
    }
    return a;
}

int main(void) {
    int32_t n = getint(), count = 0;
    for (int32_t a = 1; a <= n; a++) {
        for (int32_t b = 1; b < a; b++) {
            if (gcd(a, b) == 1) count++;
        }
    }
    print(count);
}
