// Ints wrap, divide toward zero, and shift by their count modulo 32.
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
.1 = BINARY 2147483647 add 1
call .0 say: .1
.1 = BINARY -2147483648 sub 1
call .0 say: .1
.1 = BINARY 65536 mul 65537
call .0 say: .1
.1 = BINARY -7 div 2
call .0 say: .1
.1 = BINARY -7 mod 2
call .0 say: .1
.1 = BINARY 7 mod -2
call .0 say: .1
.1 = BINARY -2147483648 div -1
call .0 say: .1
.1 = BINARY -2147483648 mod -1
call .0 say: .1
try 1
    .1 = BINARY 1 div 0
call .0 caught:
try 1
    .1 = BINARY 1 mod 0
call .0 caught:
.1 = BINARY 1 lsh 33
call .0 say: .1
.1 = BINARY -8 rsh 1
call .0 say: .1
.1 = BINARY -8 rsh 32
call .0 say: .1
try 1
    .1 = BINARY 1 lsh -1
call .0 caught:
try 1
    .1 = BINARY 1 rsh -1
call .0 caught:
.1 = BINARY 12 band 10
call .0 say: .1
.1 = BINARY 12 bxor 10
call .0 say: .1
.1 = BINARY 12 bor 10
call .0 say: .1
try 1
    .1 = BINARY 1.0 band 1
call .0 caught:
try 1
    .1 = BINARY 1 lsh 1.0
call .0 caught:
.1 = UNARY neg -2147483648
call .0 say: .1
.1 = UNARY cpl 5
call .0 say: .1
.1 = UNARY pos -5
call .0 say: .1
try 1
    .1 = UNARY cpl 1.0
call .0 caught:
try 1
    .1 = UNARY pos "1"
call .0 caught:
try 1
    .1 = UNARY neg null
call .0 caught:
