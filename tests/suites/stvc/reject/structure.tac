function .1:
end
function f: a a #1
    goto 1
end
class f: m
    return 1
end
end
try 0
function late:
