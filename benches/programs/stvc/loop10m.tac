// Ten million iterations over two globals; the twin of loop10m.lua.
i = ASSIGN 0
sum = ASSIGN 0
.1 = BINARY i bequ 10000000
if .1 => 3
sum = BINARY sum add i
i = BINARY i add 1
goto -5
sfn "str" sum
sfn "print" sum
sfn "print" "\n"
