# A call of an address beyond the code.
dstore 1
puti
dstore 0
jal 40
jump 4294967295     # halt
