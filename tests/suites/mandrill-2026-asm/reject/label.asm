# There are no labels.
again:
jump again
