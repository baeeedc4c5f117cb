c Problem:    m
c Rows:       2
c Columns:    3
c Non-zeros:  5
c Status:     INTEGER OPTIMAL
c Objective:  objective = 2 (MINimum)
c
s mip 2 3 o 2
i 1 2
i 2 2
j 1 0
j 2 2
j 3 0
e o f
