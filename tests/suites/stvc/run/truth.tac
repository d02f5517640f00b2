// Only null and zero are false.
function say: v
    sfn "str" v
    sfn "print" v
    sfn "print" "\n"
end
.1 = UNARY not null
call .0 say: .1
.1 = UNARY not 0
call .0 say: .1
.1 = UNARY not -0.0
call .0 say: .1
.1 = UNARY not 0.0f
call .0 say: .1
.1 = UNARY not +nan
call .0 say: .1
.1 = UNARY not ""
call .0 say: .1
list .1
.1 = UNARY not .1
call .0 say: .1
.1 = BINARY "" land say
call .0 say: .1
.1 = BINARY 2 land null
call .0 say: .1
.1 = BINARY 0.0 lor 4
call .0 say: .1
.1 = BINARY 0 lor null
call .0 say: .1
.1 = ASSIGN "taken"
if "" => 1
.1 = ASSIGN "not taken"
call .0 say: .1
.1 = ASSIGN "taken"
if -0.0 1
.1 = ASSIGN "not taken"
call .0 say: .1
