#include "../twin.h"

static double ax, ay;

static double root(double x) {
    double guess = (x + 1.0) / 2.0;
    for (int64_t round = 0; round < 6; round++) {
        guess = (guess + x / guess) / 2.0;
    }
    return guess;
}

static void pull(double dx, double dy, double mass) {
    double square = dx * dx + dy * dy + 0.01;
    double strength = mass / (square * root(square));
    ax = ax + dx * strength;
    ay = ay + dy * strength;
}

int main(void) {
    int64_t steps = getint();
    double x = 1.0, y = 0.0, vx = 0.0, vy = 1.0, px = -2.0, py = 0.0, wx = 0.0, wy = -0.7;
    for (int64_t step = 0; step < steps; step++) {
        ax = ay = 0.0;
        pull(-x, -y, 1.0);
        pull(px - x, py - y, 0.001);
        vx = vx + ax * 0.001;
        vy = vy + ay * 0.001;
        ax = ay = 0.0;
        pull(-px, -py, 1.0);
        pull(x - px, y - py, 0.002);
        wx = wx + ax * 0.001;
        wy = wy + ay * 0.001;
        x = x + vx * 0.001;
        y = y + vy * 0.001;
        px = px + wx * 0.001;
        py = py + wy * 0.001;
    }
    putdouble(x); putchar(' '); putdouble(y); putchar(' ');
    putdouble(px); putchar(' '); putdouble(py); putln();
}
