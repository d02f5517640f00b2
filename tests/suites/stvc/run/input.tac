// Words and bytes share one position, and a word takes one separator with it.
function say: v
    sfn "str" v
    sfn "print" v
    sfn "print" "\n"
end
function caught:
    getexception .1
    resetexceptionflag
    call .0 say: .1
end
.1 = ASSIGN null
sfn "input" .1
call .0 say: .1
.1 = ASSIGN null
sfn "getchar" .1
call .0 say: .1
.1 = ASSIGN null
sfn "getchar" .1
call .0 say: .1
.1 = ASSIGN null
sfn "input" .1
call .0 say: .1
.1 = ASSIGN null
sfn "input" .1
call .0 say: .1
.1 = ASSIGN null
sfn "getchar" .1
call .0 say: .1
try 2
    .1 = ASSIGN null
    sfn "input" .1
call .0 caught:
