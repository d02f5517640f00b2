#include <stdlib.h>

#include "../twin.h"

static int64_t choose(int32_t n, int32_t k) {
    if ((int64_t)k * (n - k) == 0) {
        return 1;
    }
    return choose(n - 1, k - 1) + choose(n - 1, k);
}

static int64_t tak(int32_t x, int32_t y, int32_t z) {
    if (y >= x) {
        return z;
    }
    return tak(tak(x - 1, y, z), tak(y - 1, z, x), tak(z - 1, x, y));
}

static int64_t queens(int32_t row, int32_t size, int32_t *columns, int32_t *rising, int32_t *falling) {
    int32_t ways = 0;
    if (row == size) {
        return 1;
    }
    for (int32_t column = 0; column < size; column++) {
        if (columns[column] + rising[row + column] + falling[row - column + size] == 0) {
            columns[column] = rising[row + column] = falling[row - column + size] = 1;
            ways += queens(row + 1, size, columns, rising, falling);
            columns[column] = rising[row + column] = falling[row - column + size] = 0;
        }
    }
    return ways;
}

int main(void) {
    int32_t n = getint();
    print(choose(n, n / 2));
    n = getint();
    print(tak(3 * n, 2 * n, n));
    n = getint();
    print(queens(0, n, calloc(n, 4), calloc(2 * n, 4), calloc(2 * n, 4)));
}
