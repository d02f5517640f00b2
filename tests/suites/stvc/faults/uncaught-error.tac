// The output so far is kept.
function third: a
    .1 = a[2]
end
sfn "print" "before\n"
list a 1
call .1 third: a
