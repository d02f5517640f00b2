int length(int n) {
    int steps = 1;
    while (n != 1) {
        if (n % 2) n = 3 * n + 1;
        else n = n / 2;
        steps = steps + 1;
    }
    return steps;
}

int main() {
    int limit = getint(), n = 1, best = 1;
    starttime();
    while (n < limit) {
        if (length(n) > length(best)) best = n;
        n = n + 1;
    }
    stoptime();
    putint(best);
    putch(10);
    return 0;
}
