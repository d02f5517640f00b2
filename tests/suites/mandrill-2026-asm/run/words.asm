# A word that is no number stays for `gets`. After a `getc`, a word is one character.
geti
puti
dstore 10
putc
geti
puti
dstore 10
putc
gets
puts
geti
puti
dstore 10
putc
gets
puts
getc
puti
dstore 10
putc
geti
puti
dstore 10
putc
gets
puts
gets
puts
geti
puti
dstore 10
putc
getc
puti
dstore 10
putc
jump 4294967295     # halt
