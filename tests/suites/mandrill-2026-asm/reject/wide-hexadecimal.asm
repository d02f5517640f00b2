# A hexadecimal operand has no more than 63 bits.
dstore 0xFFFFFFFFFFFFFFFF
