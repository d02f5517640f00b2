// The entry code may be empty.
