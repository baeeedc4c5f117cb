3 1 : Number of columns and rows for primal or dual solution or basis
T Primal solution
F Dual solution
F Basis
Columns
-0 
2 
0 
Rows
2 
