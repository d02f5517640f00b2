list a 1 "two" 3.0
b = ASSIGN a
b[0] = null
sfn "str" a
sfn "print" a
sfn "print" "\n"
