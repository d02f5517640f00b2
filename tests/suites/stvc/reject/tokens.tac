x = ASSIGN 2147483648
x = ASSIGN 1f
x = ASSIGN "\q"
x = ASSIGN "open
# not a comment
call .1 f： 1
