// A limit cannot be caught.
function again:
    call .1 again:
end
try 1
call .1 again:
sfn "print" "caught"
