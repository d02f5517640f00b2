sfn "print" "bye\n"
sfn "exit" 3
