// A name is sought in the frame's scopes and then among the globals, never in a caller.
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
function peek:
    return inner
end
function make:
    fresh = ASSIGN 2
end
function hide:
    def fresh
    fresh = ASSIGN 3
end
function temporary:
    return .2
end
try 1
    call .1 peek:
call .0 caught:
try 2
    call .1 make:
    .1 = ASSIGN fresh
call .0 caught:
fresh = ASSIGN 1
call .1 make:
.1 = ASSIGN fresh
call .0 say: .1
call .1 hide:
.1 = ASSIGN fresh
call .0 say: .1
try 3
    pushscope
    inner = ASSIGN 1
    call .1 peek:
call .0 caught:
pushscope
def fresh
.1 = ASSIGN fresh
call .0 say: .1
call .1 make:
.1 = ASSIGN fresh
call .0 say: .1
.2 = ASSIGN "kept"
popscope
.1 = ASSIGN .2
call .0 say: .1
free fresh
.1 = ASSIGN fresh
call .0 say: .1
def fresh
.1 = ASSIGN fresh
call .0 say: .1
try 1
    call .1 temporary:
call .0 caught:
try 1
    popscope
call .0 caught:
end = ASSIGN 3
.1 = ASSIGN end
call .0 say: .1
