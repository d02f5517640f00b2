# A size is rounded up to words, is one word at least, and keeps only 32 bits.
dstore 9
malloc
puti
dstore 10
putc
dstore -40
malloc
puti
dstore 10
putc
dstore 4294967304
malloc
puti
dstore 10
putc
dstore 2147483647
malloc
puti
dstore 10
putc
dstore 0
malloc
puti
dstore 10
putc
jump 4294967295     # halt
