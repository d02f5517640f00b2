# `gets` needs a word.
gets
puts
gets
jump 4294967295     # halt
