\Problem name: plan

Minimize
OBJROW: -3 x -2 gen -5 b + f + n
Subject To
constr(0):  x + gen >= 1
constr(1):  x + gen <= 4.50000
constr(2):  x + 3 gen + b <= 7
constr(3):  - x + f >= -5
constr(4):  n >= -4
Bounds
 0 <= x <= 3
 0 <= b <= 1
 f Free
n <= -1
 n Free
 0 <= spare <= 9
Integers
gen b 
End
