#include "../twin.h"

int main(void) {
    int32_t limit = getint(), harshad = 0;
    for (int32_t n = 1; n <= limit; n++) {
        int32_t mirror = 0, sum = 0;
        for (int32_t rest = n; rest > 0; rest /= 10) {
            mirror = mirror * 10 + rest % 10;
            sum += rest % 10;
        }
        if (n % sum == 0) {
            harshad++;
            if (mirror == n) {
                putint(n); putchar(' ');
            }
        }
    }
    putchar('\n'); putint(harshad); putchar('\n');
}
