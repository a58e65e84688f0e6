# Objective value = 1339.1000000000001
make[0] 80.0
make[1] 80.0
make[2] 18.0
make[3] 41.08695652173913
stock[0] 40.0
stock[1] 65.0
stock[2] 23.0
stock[3] 19.086956521739133
# mb_lazy rule ["make[3]", "demand[0]", 0.1666666666666667]
# mb_lazy rule ["make[3]", "demand[1]", 0.2213438735177866]
# mb_lazy rule ["make[3]", "demand[2]", 0.15942028985507245]
# mb_lazy rule ["stock[0]", "demand[0]", -1.0]
# mb_lazy rule ["stock[1]", "demand[0]", -1.0]
# mb_lazy rule ["stock[1]", "demand[1]", -1.0]
# mb_lazy rule ["stock[2]", "demand[0]", -1.0]
# mb_lazy rule ["stock[2]", "demand[1]", -1.0]
# mb_lazy rule ["stock[2]", "demand[2]", -1.0]
# mb_lazy rule ["stock[3]", "demand[0]", -0.8333333333333334]
# mb_lazy rule ["stock[3]", "demand[1]", -0.7786561264822134]
# mb_lazy rule ["stock[3]", "demand[2]", -0.8405797101449276]
# mb_lazy rule ["stock[3]", "demand[3]", -1.0]
