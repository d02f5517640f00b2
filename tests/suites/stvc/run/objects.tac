// Making objects, binding methods, and the errors of both.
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
function #1: self start
    self.value = start
    return "ignored"
end
function #2: self
    member .1 self value
    return .1
end
class Cell: value *get __init__
    method __init__
    scratch = ASSIGN #2
    __init__ = ASSIGN #1
    get = ASSIGN scratch
    pushscope
    def value
    value = ASSIGN "dropped with its scope"
end
class Broken: *missing
end
class Plain: x
end
class Unbound: __init__
    __init__ = ASSIGN say
end
new a Cell 7
.1 = a.value
call .0 say: .1
member get a get
a.value = 8
call .1 get:
call .0 say: .1
new b Cell 1
b.value = get
.1 = b.value
call .1 .1:
call .0 say: .1
member .1 b get
.1 = BINARY .1 equ get
call .0 say: .1
a.get = #2
.1 = a.get
call .1 .1: b
sfn "typeof" .1
call .0 say: .1
try 1
    .1 = a.scratch
call .0 caught:
try 1
    a.other = 1
call .0 caught:
try 1
    .1 = Cell.value
call .0 caught:
try 1
    new .1 Cell
call .0 caught:
try 1
    new .1 say
call .0 caught:
try 1
    call .1 Cell: 1
call .0 caught:
try 1
    call .1 get: 1
call .0 caught:
try 1
    new .1 Broken
call .0 caught:
new .1 Plain 1 2
.1 = .1.x
call .0 say: .1
new .1 Unbound "no self"
call .0 say: .1
