Columns
    Index Status        Lower        Upper       Primal         Dual  Name
        0     LB            0          inf            0            1  a
        1     BS            0          inf            2            0  b
        2     LB            0            4            0          0.5  c_with_a_rather_long_name_indeed_0123456789
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0     LB            2          inf            2            1  enough

Model status: Optimal

Objective value: 2
