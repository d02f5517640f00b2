# Each malformed sequence is one U+FFFD, and a surrogate is written as `?`.
# again
getc
dwrite 0
dstore 88           # done
dstore 48           # show
dload 0
eval 65548          # branch
# show
dload 0
puti
dstore 10
putc
jump 0              # again
# done
dstore 0xD800
putc
dstore 0x1F600
putc
jump 4294967295     # halt
