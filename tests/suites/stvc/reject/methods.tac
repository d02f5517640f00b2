class A: m
    method n
end
method m
