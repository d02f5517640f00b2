#include "../twin.h"

static double curve(double x) { return 4.0 / (1.0 + x * x) + x * (0.5 - x * 0.25); }

static double area(int64_t pairs) {
    double width = 0.5 / pairs, sum = 0.0;
    for (int64_t i = 0; i < pairs; i++) {
        double left = (double)(2 * i) * width;
        sum = sum + curve(left) + 4.0 * curve(left + width) + curve(left + 2.0 * width);
    }
    return sum * width / 3.0;
}

int main(void) {
    int64_t most = getint();
    double total = 0.0;
    for (int64_t pairs = 1; pairs <= most; pairs++) total += area(pairs);
    putdouble(total); putln();
}
