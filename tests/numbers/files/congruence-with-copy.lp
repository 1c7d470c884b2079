Minimize
 obj: + 1 x0 + 0 x1 + 0 x2 + 0 x3 + 0 x4 + 0 x5
Subject To
 e0: + 1 x0 - 155 x1 = 19
 e1: + 1 x0 - 247 x2 = 10
 e2: + 1 x0 - 209 x5 = 12
 e3: + 1 x0 - 189 x4 = 20
 e4: + 1 x5 - 1 x3 = 0
Bounds
 -inf <= x1 <= inf
 -inf <= x2 <= inf
 -inf <= x3 <= inf
 -inf <= x4 <= inf
 -inf <= x5 <= inf
Generals
 x0 x1 x2 x3 x4
End
