// Adds two words of the input.
def a
sfn "input" a
sfn "int" a
def b
sfn "input" b
sfn "int" b
.1 = BINARY a add b
sfn "str" .1
sfn "print" .1
sfn "print" "\n"
