// The newest handler catches, scopes unwind, and a `try` ends when its code is left.
function say: v
    sfn "str" v
    sfn "print" v
    sfn "print" "\n"
end
function deep: n
    pushscope
    if n => 1
    throw n
    .1 = BINARY n sub 1
    call .1 deep: .1
end
pushcatch 11
x = ASSIGN "outer"
try 4
    pushscope
    def x
    call .1 deep: 3
    call .0 say: "not reached"
call .0 say: x
try 2
    goto 1
    call .0 say: "skipped"
throw 2.5
getexception .1
call .0 say: .1
try 1
    popcatch
getexception .1
call .0 say: .1
resetexceptionflag
getexception .1
call .0 say: .1
return 9
call .0 say: "not reached"
