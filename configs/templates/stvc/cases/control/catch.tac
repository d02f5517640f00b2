function halve: n
    .1 = BINARY 2 div n
    return .1
end
try 2
call .1 halve: 0
goto 2
getexception e
sfn "print" e
sfn "print" "\n"
