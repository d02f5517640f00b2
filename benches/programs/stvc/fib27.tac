// Naive recursion; the twin of fib27.lua.
function fib: n
    .1 = BINARY n bequ 2
    if .1 => 1
    return n
    .2 = BINARY n sub 1
    call .3 fib: .2
    .2 = BINARY n sub 2
    call .4 fib: .2
    .5 = BINARY .3 add .4
    return .5
end
call .1 fib: 27
sfn "str" .1
sfn "print" .1
sfn "print" "\n"
