#include "../twin.h"

int main(void) {
    int32_t n = getint(), count = 0;
    for (int32_t a = 1; a <= n; a++) {
        for (int32_t b = a; b <= n; b++) {
            for (int32_t c = b; c <= n; c++) {
                if (a * a + b * b == c * c) count++;
            }
        }
    }
    print(count);
}
