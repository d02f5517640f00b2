#include "../twin.h"

static int64_t coin(int64_t kind) {
    if (kind == 1) return 1;
    if (kind == 2) return 5;
    if (kind == 3) return 10;
    if (kind == 4) return 25;
    return 50;
}

static int64_t ways(int64_t amount, int64_t kinds) {
    if (amount == 0) return 1;
    if (amount < 0) return 0;
    if (kinds == 0) return 0;
    return ways(amount, kinds - 1) + ways(amount - coin(kinds), kinds);
}

int main(void) {
    putint(ways(getint(), 5)); putln();
}
