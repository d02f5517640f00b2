# A global and a local are loaded with their sign, and an element without.
dstore 4
malloc
dwrite 0
dstore -2
dload 0
dawrite
dload 0
daload
dstore 0
eval 65542          # gt
puti
dstore 10
putc
dload 0
daload
dstore 4
jal 144             # f
jump 4294967295     # halt
# f
dlwrite 0
dlload 0
dstore 0
eval 65542          # gt
puti
dstore 10
putc
ret
