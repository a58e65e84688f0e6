# Objective value = 1247.6049086889377
make[0] 80.0
make[1] 80.0
make[2] 4.668615596175229
make[3] 43.215723778275205
stock[0] 40.0
stock[1] 65.0
stock[2] 9.66861559617523
stock[3] 7.884339374450432
# mb_lazy rule ["make[3]", "demand[0]", 0.13424866514111364]
# mb_lazy rule ["make[3]", "demand[1]", 0.23099219620958758]
# mb_lazy rule ["make[3]", "demand[2]", 0.2618174035345197]
# mb_lazy rule ["stock[0]", "demand[0]", -1.0]
# mb_lazy rule ["stock[1]", "demand[0]", -1.0]
# mb_lazy rule ["stock[1]", "demand[1]", -1.0]
# mb_lazy rule ["stock[2]", "demand[0]", -1.0]
# mb_lazy rule ["stock[2]", "demand[1]", -1.0]
# mb_lazy rule ["stock[2]", "demand[2]", -1.0]
# mb_lazy rule ["stock[3]", "demand[0]", -0.8657513348588864]
# mb_lazy rule ["stock[3]", "demand[1]", -0.7690078037904124]
# mb_lazy rule ["stock[3]", "demand[2]", -0.7381825964654802]
# mb_lazy rule ["stock[3]", "demand[3]", -1.0]
