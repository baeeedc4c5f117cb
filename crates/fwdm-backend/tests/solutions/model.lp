Minimize
 objective: 2 a + b + 0.5 c_with_a_rather_long_name_indeed_0123456789
Subject To
 enough: a + b >= 2
Bounds
 c_with_a_rather_long_name_indeed_0123456789 <= 4
Generals
 a b
End
