# An operator is written as its code.
dstore 1
dstore 2
eval add
