# Beyond the heap a write is lost, and before the first call so is one to a local.
dstore 5
dstore 65536
dawrite
dstore 4
malloc
daload
puti
dstore 10
putc
dstore 6
dlwrite 0
dlload 0
puti
dstore 10
putc
dstore 0
puts
dstore 7
dstore 65533
dawrite
dstore 65539
daload
puti
dstore 10
putc
jump 4294967295     # halt
