# A result keeps 64 bits: 20! / 18! is right although no variable could hold either.
geti
dstore 4
jal 88              # f
dstore 18
dstore 4
jal 88              # f
eval 65540          # div
puti
dstore 10
putc
jump 4294967295     # halt
# f
dlwrite 0
dstore 192          # one
dstore 128          # more
dlload 0
eval 65548          # branch
# more
dlload 0
dstore 1
eval 65538          # sub
dstore 4
jal 88              # f
dlload 0
eval 65539          # mul
ret
# one
dstore 1
ret
