// Any value can be thrown.
list a "oops" 1.5
throw a
