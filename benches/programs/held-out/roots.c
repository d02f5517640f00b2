#include "../twin.h"

static double root(double x) {
    double low = 0.0, high = x + 1.0;
    while (high - low > 0.000000001) {
        double middle = (low + high) / 2.0;
        if (middle * middle * middle > x) {
            high = middle;
        } else {
            low = middle;
        }
    }
    return low;
}

int main(void) {
    int64_t count = getint();
    double total = 0.0;
    for (int64_t i = 1; i <= count; i++) total += root(i);
    putdouble(total); putln();
}
