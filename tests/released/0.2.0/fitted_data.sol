# Objective value = 1469.1089373798263
make[0] 80.0
make[1] 80.0
make[2] 21.320330515813836
make[3] 52.2
stock[0] 40.0
stock[1] 65.0
stock[2] 26.320330515813836
stock[3] 33.52033051581384
# mb_lazy rule ["stock[0]", "demand[0]", -1.0]
# mb_lazy rule ["stock[1]", "demand[0]", -1.0]
# mb_lazy rule ["stock[1]", "demand[1]", -1.0]
# mb_lazy rule ["stock[2]", "demand[0]", -1.0]
# mb_lazy rule ["stock[2]", "demand[1]", -1.0]
# mb_lazy rule ["stock[2]", "demand[2]", -1.0]
# mb_lazy rule ["stock[3]", "demand[0]", -1.0]
# mb_lazy rule ["stock[3]", "demand[1]", -1.0]
# mb_lazy rule ["stock[3]", "demand[2]", -1.0]
# mb_lazy rule ["stock[3]", "demand[3]", -1.0]
