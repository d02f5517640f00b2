x = y
x = BINARY 1 plus 2
goot 1
goto end
5 = ASSIGN 1
x = ASSIGN null 1
sfn "print"
ASSIGN = ASSIGN 1
