#include "../twin.h"

int main(void) {
    int32_t limit = getint(), happy = 0;
    for (int32_t n = 1; n <= limit; n++) {
        int32_t value = n;
        while (value > 9) {
            int32_t rest = value;
            for (value = 0; rest > 0; rest /= 10) value += rest % 10 * (rest % 10);
        }
        if (value == 1) happy++;
        if (value == 7) happy++;
    }
    print(happy);
}
