const int CAPACITY = 100;
int values[CAPACITY];

void sort(int n, int a[]) {
    int i = 1;
    while (i < n) {
        int value = a[i], j = i;
        while (j > 0 && a[j - 1] > value) {
            a[j] = a[j - 1];
            j = j - 1;
        }
        a[j] = value;
        i = i + 1;
    }
}

int main() {
    int n = getarray(values);
    sort(n, values);
    putarray(n, values);
    return 0;
}
