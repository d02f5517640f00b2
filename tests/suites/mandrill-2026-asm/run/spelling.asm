# Names have any case, an operand may be absent, and further words are ignored.
  // indented
DStore	0X1f and more
PUTI
dstore
puti 9
dstore 0x-a
puti
dstore +4
dwrite 4294967297
dload 1
puti
jump 0xFFFFFFFF
