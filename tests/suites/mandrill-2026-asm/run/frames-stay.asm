# A frame follows the array before it, and can be read after its call has returned.
dstore 4
malloc
dwrite 0
dstore 41
dstore 4
jal 152             # f
dload 0
dstore 4
eval 65537          # add
daload
puti
dstore 10
putc
dstore 4
malloc
puti
dstore 10
putc
jump 4294967295     # halt
# f
dlwrite 0
ret
