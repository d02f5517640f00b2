#include "../twin.h"

static int32_t ways(int32_t n, int32_t largest, int32_t gap) {
    if (n == 0) return 1;
    int32_t total = 0;
    for (int32_t part = 1; part <= largest && part <= n; part++) {
        total += ways(n - part, part - gap, gap);
    }
    return total;
}

int main(void) {
    int32_t n = getint();
    print(ways(n, n, 0));
    print(ways(2 * n, 2 * n, 1));
}
