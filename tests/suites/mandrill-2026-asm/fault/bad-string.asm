# A string with a word that is no code point is not written at all.
dstore 12
malloc
dwrite 0
dstore 65
dload 0
dawrite
dload 0
puts
dstore 0x110000
dload 0
dstore 4
eval 65537          # add
dawrite
dload 0
puts
jump 4294967295     # halt
