// The status is the low eight bits.
sfn "print" "before\n"
sfn "exit" 259
sfn "print" "after\n"
