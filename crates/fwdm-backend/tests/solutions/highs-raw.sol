Model status
Optimal

# Primal solution values
Feasible
Objective 2
Objective_bound 2
MIP_rel_gap 0
# Columns 3
a 0
b 2
c_with_a_rather_long_name_indeed_0123456789 0
# Rows 1
enough 2

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None
