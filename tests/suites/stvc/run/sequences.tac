// Sequences are shared, have a fixed length, and join into new ones.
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
list a 1 "two"
list .1
call .0 say: .1
array .1 2
call .0 say: .1
.1 = UNARY arr 1
call .0 say: .1
try 1
    .1 = UNARY arr -1
call .0 caught:
try 1
    .1 = UNARY arr 1.0
call .0 caught:
.1 = a[1]
call .0 say: .1
.1 = BINARY a index 0
call .0 say: .1
try 1
    .1 = a[2]
call .0 caught:
try 1
    .1 = a[-1]
call .0 caught:
try 1
    a[2] = 0
call .0 caught:
try 1
    .1 = a[0.0]
call .0 caught:
try 1
    .1 = "text"[0]
call .0 caught:
b = ASSIGN a
b[0] = 5
.1 = ASSIGN a
call .0 say: .1
.1 = BINARY a add a
a[0] = 6
call .0 say: .1
list .1 a a say
call .0 say: .1
try 1
    .1 = BINARY a add 1
call .0 caught:
.1 = BINARY "a" add "b"
call .0 say: .1
try 1
    .1 = BINARY "a" add 1
call .0 caught:
try 2
    a[0] = a
    sfn "str" a
call .0 caught:
