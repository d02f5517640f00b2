// Calls do not use the host's stack.
function say: v
    sfn "str" v
    sfn "print" v
    sfn "print" "\n"
end
function depth: n
    if n => 1
    return 0
    .1 = BINARY n sub 1
    call .1 depth: .1
    .1 = BINARY .1 add 1
    return .1
end
call .1 depth: 200000
call .0 say: .1
