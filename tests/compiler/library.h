/* The libraries of SysY and of CACT, for gcc. No header is included, so that no other name is taken. */
#ifdef __cplusplus
extern "C" {
#endif
int printf(const char *, ...), scanf(const char *, ...), getchar(void), putchar(int);
#ifdef __cplusplus
}
#else
#define bool _Bool
#define true 1
#define false 0
#endif

static int getint(void) { int n = 0; scanf("%d", &n); return n; }
static int getch(void) { return getchar(); }
static float getfloat(void) { float x = 0; scanf("%a", &x); return x; }
static int getarray(int *a) { int n = getint(); for (int i = 0; i < n; i++) a[i] = getint(); return n; }
static int getfarray(float *a) { int n = getint(); for (int i = 0; i < n; i++) a[i] = getfloat(); return n; }
static void putint(int n) { printf("%d", n); }
static void putch(int n) { putchar(n); }
static void putfloat(float x) { printf("%a", x); }
static void putarray(int n, int *a) { printf("%d:", n); for (int i = 0; i < n; i++) printf(" %d", a[i]); putch(10); }
static void putfarray(int n, float *a) { printf("%d:", n); for (int i = 0; i < n; i++) printf(" %a", a[i]); putch(10); }
static void starttime(void) {}
static void stoptime(void) {}

/* END is what follows each value that CACT prints. */
static int get_int(void) { return getint(); }
static float get_float(void) { return getfloat(); }
static double get_double(void) { double x = 0; scanf("%lf", &x); return x; }
static void print_int(int n) { printf("%d" END, n); }
static void print_float(float x) { printf("%f" END, x); }
static void print_double(double x) { printf("%f" END, x); }
static void print_bool(bool b) { printf("%s" END, b ? "true" : "false"); }
static void print_char(char c) { putchar(c); }
