# `jump -1` does not halt. It runs the first instruction twice, at the addresses -1 and 7.
geti
puti
dstore 10
putc
dstore 64           # again
dstore 88           # done
dload 0
eval 65548          # branch
# again
dstore 1
dwrite 0
jump -1
# done
puti
dstore 10
putc
jump 4294967295     # halt
