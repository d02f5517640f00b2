// Nor do the collector and `str`.
function say: v
    sfn "str" v
    sfn "print" v
    sfn "print" "\n"
end
list a
n = ASSIGN 200000
list a a
n = BINARY n sub 1
if n => -3
sfn "str" a
sfn "len" a
call .0 say: a
