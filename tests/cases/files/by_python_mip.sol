Feasible solution - objective 0.0
0 x 3.0 3.0
1 gen 1.0 2.0
2 b 1.0 5.0
3 f -2.0 -1.0
4 n -4.0 -1.0
