# The second `ret` has no call.
dstore 0
jal 32              # f
dstore 2
puti
# f
ret
