// Promotion, rounding in the promoted type, and six decimals.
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
.1 = BINARY 16777217 add 0.0f
call .0 say: .1
.1 = BINARY 16777217 add 0.0
call .0 say: .1
.1 = BINARY 16777217 equ 16777216.0f
call .0 say: .1
.1 = BINARY 0.1f equ 0.1
call .0 say: .1
.1 = BINARY 1 div 3.0f
call .0 say: .1
.1 = BINARY -7.5 mod 2
call .0 say: .1
try 1
    .1 = BINARY 1.0 div -0.0
call .0 caught:
try 1
    .1 = BINARY 1.0f mod 0
call .0 caught:
.1 = BINARY 1e308 mul 10
call .0 say: .1
.1 = BINARY -inf add 1
call .0 say: .1
.1 = BINARY +inff sub +inff
call .0 say: .1
.1 = BINARY +nan equ +nan
call .0 say: .1
.1 = BINARY +nan iequ +nan
call .0 say: .1
.1 = BINARY +nan bequ 0
call .0 say: .1
.1 = UNARY neg 0.0
call .0 say: .1
.1 = UNARY neg +nan
call .0 say: .1
.1 = ASSIGN 0.0078125
call .0 say: .1
.1 = ASSIGN 1e22
call .0 say: .1
.1 = BINARY 1 add 1.0f
sfn "typeof" .1
call .0 say: .1
.1 = BINARY 1.0f add 1.0
sfn "typeof" .1
call .0 say: .1
.1 = BINARY 1.0 equ 1.0
sfn "typeof" .1
call .0 say: .1
