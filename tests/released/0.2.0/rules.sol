# Objective value = 1368.1000000000001
make[0] 80.0
make[1] 80.0
make[2] 11.0
make[3] 48.56521739130435
stock[0] 40.0
stock[1] 65.0
stock[2] 16.0
stock[3] 19.56521739130435
# mb_lazy rule ["make[2]", "demand[0]", 0.5000000000000001]
# mb_lazy rule ["make[2]", "demand[1]", 0.6363636363636364]
# mb_lazy rule ["make[3]", "demand[0]", -0.26811594202898564]
# mb_lazy rule ["make[3]", "demand[1]", -0.4980237154150199]
# mb_lazy rule ["make[3]", "demand[2]", 0.15942028985507245]
# mb_lazy rule ["stock[0]", "demand[0]", -1.0]
# mb_lazy rule ["stock[1]", "demand[0]", -1.0]
# mb_lazy rule ["stock[1]", "demand[1]", -1.0]
# mb_lazy rule ["stock[2]", "demand[0]", -0.4999999999999999]
# mb_lazy rule ["stock[2]", "demand[1]", -0.3636363636363636]
# mb_lazy rule ["stock[2]", "demand[2]", -1.0]
# mb_lazy rule ["stock[3]", "demand[0]", -0.7681159420289856]
# mb_lazy rule ["stock[3]", "demand[1]", -0.8616600790513835]
# mb_lazy rule ["stock[3]", "demand[2]", -0.8405797101449276]
# mb_lazy rule ["stock[3]", "demand[3]", -1.0]
