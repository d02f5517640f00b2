// What can be compared with what.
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
class B:
end
.1 = BINARY 1 less 2
call .0 say: .1
.1 = BINARY 2 lequ 2
call .0 say: .1
.1 = BINARY 1 big 2
call .0 say: .1
.1 = BINARY 1 bequ 2
call .0 say: .1
.1 = BINARY "ab" less "b"
call .0 say: .1
.1 = BINARY "\xff" big "a"
call .0 say: .1
.1 = BINARY "a\0b" equ "a\0c"
call .0 say: .1
.1 = BINARY "" iequ ""
call .0 say: .1
.1 = BINARY null equ null
call .0 say: .1
.1 = BINARY null iequ null
call .0 say: .1
.1 = BINARY say equ say
call .0 say: .1
.1 = BINARY say equ caught
call .0 say: .1
.1 = BINARY A equ B
call .0 say: .1
.1 = BINARY A iequ B
call .0 say: .1
try 1
    .1 = BINARY null equ 0
call .0 caught:
try 1
    .1 = BINARY "1" equ 1
call .0 caught:
try 1
    .1 = BINARY null less null
call .0 caught:
try 1
    .1 = BINARY A equ say
call .0 caught:
try 2
    list .1
    .1 = BINARY .1 equ .1
call .0 caught:
try 2
    new .1 A
    .1 = BINARY .1 equ .1
call .0 caught:
