#include "../twin.h"

static int64_t choose(int64_t n, int64_t k) {
    if (k == 0) return 1;
    if (k == n) return 1;
    return choose(n - 1, k - 1) + choose(n - 1, k);
}

int main(void) {
    int64_t n = getint();
    putint(choose(n, getint())); putln();
}
