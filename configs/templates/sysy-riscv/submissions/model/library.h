int getint(void), getch(void), getarray(int[]), getfarray(float[]);
float getfloat(void);
void putint(int), putch(int), putarray(int, int[]), putfloat(float), putfarray(int, float[]);
void putf(const char *, ...), starttime(void), stoptime(void);
