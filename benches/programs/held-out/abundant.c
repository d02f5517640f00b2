#include "../twin.h"

int main(void) {
    int32_t limit = getint(), abundant = 0;
    for (int32_t n = 1; n <= limit; n++) {
        int32_t sum = 1;
        for (int32_t d = 2; d * d <= n; d++) {
            if (n % d == 0) {
                sum += d;
                if (d * d < n) sum += n / d;
            }
        }
        if (sum > n) abundant++;
    }
    print(abundant);
}
