#define bool _Bool
#define true 1
#define false 0

void print_int(int), print_bool(bool), print_char(char), print_float(float), print_double(double);
int get_int(void);
char get_char(void);
float get_float(void);
double get_double(void);
