// Each port, and what it refuses.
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
class A:
end
.1 = ASSIGN -2.9
sfn "int" .1
call .0 say: .1
.1 = ASSIGN 3e9
sfn "int" .1
call .0 say: .1
.1 = ASSIGN +nan
sfn "int" .1
call .0 say: .1
.1 = ASSIGN "4294967298"
sfn "int" .1
call .0 say: .1
.1 = ASSIGN ""
sfn "int" .1
call .0 say: .1
try 2
    .1 = ASSIGN "-1"
    sfn "int" .1
call .0 caught:
try 2
    .1 = ASSIGN null
    sfn "int" .1
call .0 caught:
.1 = ASSIGN 16777217
sfn "float" .1
call .0 say: .1
try 2
    .1 = ASSIGN "1"
    sfn "float" .1
call .0 caught:
.1 = ASSIGN "中\0"
sfn "len" .1
call .0 say: .1
try 2
    .1 = ASSIGN 1
    sfn "len" .1
call .0 caught:
.1 = ASSIGN null
sfn "version" .1
call .0 say: .1
.1 = ASSIGN null
sfn "typeof" .1
call .0 say: .1
.1 = ASSIGN ""
sfn "typeof" .1
call .0 say: .1
.1 = ASSIGN say
sfn "typeof" .1
call .0 say: .1
.1 = ASSIGN A
sfn "typeof" .1
call .0 say: .1
new .1 A
sfn "typeof" .1
call .0 say: .1
list .1
sfn "typeof" .1
call .0 say: .1
new .1 A
list .1 .1 A
call .0 say: .1
sfn "len" "literal"
.1 = ASSIGN "literal"
call .0 say: .1
port = ASSIGN "puts"
sfn port "a"
sfn "printNum" 1.5
sfn "putchar" 321
.1 = ASSIGN ""
call .0 say: .1
try 1
    sfn "print" 1
call .0 caught:
try 1
    sfn "system" "echo unsafe"
call .0 caught:
try 1
    sfn "nothing" 1
call .0 caught:
try 1
    sfn "exit" "1"
call .0 caught:
try 1
    sfn "throw" 1
call .0 caught:
try 1
    sfn 1 1
call .0 caught:
