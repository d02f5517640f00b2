#include <stdlib.h>

#include "../twin.h"

int main(void) {
    int32_t limit = getint(), rounds = getint(), total = 0;
    int32_t *composite = calloc(limit + 1, 4);
    for (; rounds > 0; rounds--, limit -= 1000) {
        for (int32_t i = 0; i <= limit; i++) {
            composite[i] = 0;
        }
        for (int32_t p = 2; p <= limit; p++) {
            if (composite[p] == 0) {
                total++;
                for (int32_t multiple = 2 * p; multiple <= limit; multiple += p) {
                    composite[multiple] = 1;
                }
            }
        }
    }
    print(total);
}
