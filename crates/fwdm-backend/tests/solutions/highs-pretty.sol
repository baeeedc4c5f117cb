Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0                   0          inf           -0               Integer     a
        1                   0          inf            2               Integer     b
        2                   0            4            0               Continuous  c_with_a_rather_long_name_indeed_0123456789
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                   2          inf            2               enough

Model status: Optimal

Objective value: 2
Objective bound: 2
MIP rel gap: 0%
