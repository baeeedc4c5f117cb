Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0                   0          inf                            Integer     a
        1                   0          inf                            Integer     b
        2                   0            4                            Continuous  c_with_a_rather_long_name_indeed_0123456789
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                   2          inf                            enough
        1                -inf            1                            no

Model status: Infeasible

Objective value: inf
