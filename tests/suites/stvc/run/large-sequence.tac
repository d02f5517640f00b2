// Thirteen million elements fit the default memory limit.
function say: v
    sfn "str" v
    sfn "print" v
    sfn "print" "\n"
end
array a 13300000
a[13299999] = 7
.1 = a[13299999]
call .0 say: .1
