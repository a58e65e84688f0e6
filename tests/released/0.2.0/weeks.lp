\ Four weeks of production, with stock carried over.
Minimize
 cost: 5 make[0] + 6 make[1] + 7 make[2] + 6.5 make[3] + 0.4 stock[0] + 0.4 stock[1] + 0.4 stock[2] + 0.4 stock[3]
Subject To
 balance[0]: make[0] - stock[0] = 40
 balance[1]: stock[0] + make[1] - stock[1] = 55
 balance[2]: stock[1] + make[2] - stock[2] = 60
 balance[3]: stock[2] + make[3] - stock[3] = 45
 shelf: stock[0] + stock[1] + stock[2] + stock[3] <= 400
Bounds
 make[0] <= 80
 make[1] <= 80
 make[2] <= 80
 make[3] <= 80
End
