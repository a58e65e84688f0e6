NAME _copy
ROWS
 N  OBJ
 E  balance[0]
 E  balance[1]
 E  balance[2]
 E  balance[3]
 L  shelf   
 L  rlp_data5
 G  rlp_data6
 G  rlp_data7
 G  rlp_data8
 G  rlp_data9
 G  rlp_data10
 E  rlp_data11
 E  rlp_data12
 E  rlp_data13
 L  rlp_row0
 L  rlp_row1
 L  rlp_row2
 L  rlp_row3
 L  rlp_row4
 L  rlp_row5
 L  rlp_row6
 L  rlp_row7
 L  rlp_row8
 L  rlp_row9
 L  rlp_row10
 L  rlp_row11
 L  rlp_row12
 L  rlp_row13
 L  rlp_row14
 L  rlp_row15
 L  rlp_row16
 L  rlp_row17
 L  rlp_row18
 L  rlp_row19
 L  rlp_row20
 L  rlp_row21
 L  rlp_row22
 L  rlp_row23
 L  rlp_row24
 L  rlp_row25
 L  rlp_row26
 L  rlp_row27
 L  rlp_row28
 L  rlp_row29
 L  rlp_row30
 L  rlp_row31
 L  rlp_row32
 L  rlp_row33
 L  rlp_row34
 L  rlp_row35
 L  rlp_row36
 L  rlp_row37
 L  rlp_row38
 L  rlp_row39
 L  rlp_row40
 L  rlp_row41
 L  rlp_row42
 L  rlp_row43
 L  rlp_row44
 L  rlp_row45
 L  rlp_row46
 L  rlp_row47
 L  rlp_row48
COLUMNS
    make[0]   OBJ       5
    make[0]   balance[0]  1
    make[1]   OBJ       6
    make[1]   balance[1]  1
    make[2]   OBJ       7
    make[2]   balance[2]  1
    make[3]   OBJ       6.5
    make[3]   balance[3]  1
    make[3]   rlp_data5  1
    make[3]   rlp_data6  1
    stock[0]  OBJ       0.4
    stock[0]  balance[0]  -1
    stock[0]  balance[1]  1
    stock[0]  shelf     1
    stock[0]  rlp_data7  1
    stock[1]  OBJ       0.4
    stock[1]  balance[1]  -1
    stock[1]  balance[2]  1
    stock[1]  shelf     1
    stock[1]  rlp_data8  1
    stock[2]  OBJ       0.4
    stock[2]  balance[2]  -1
    stock[2]  balance[3]  1
    stock[2]  shelf     1
    stock[2]  rlp_data9  1
    stock[3]  OBJ       0.4
    stock[3]  balance[3]  -1
    stock[3]  shelf     1
    stock[3]  rlp_data10  1
    rlp_rule8  rlp_data11  1
    rlp_rule8  rlp_row5  0.2
    rlp_rule8  rlp_row8  -0.2
    rlp_rule8  rlp_row21  1.3
    rlp_rule8  rlp_row29  -0.2
    rlp_rule8  rlp_row32  0.2
    rlp_rule8  rlp_row45  -1.3
    rlp_rule9  rlp_data12  1
    rlp_rule9  rlp_row6  0.2
    rlp_rule9  rlp_row9  -0.2
    rlp_rule9  rlp_row22  1.3
    rlp_rule9  rlp_row30  -0.2
    rlp_rule9  rlp_row33  0.2
    rlp_rule9  rlp_row46  -1.3
    rlp_rule10  rlp_data13  1
    rlp_rule10  rlp_row7  0.2
    rlp_rule10  rlp_row10  -0.2
    rlp_rule10  rlp_row23  1.3
    rlp_rule10  rlp_row31  -0.2
    rlp_rule10  rlp_row34  0.2
    rlp_rule10  rlp_row47  -1.3
    rlp_rule11  rlp_data11  -1
    rlp_rule11  rlp_row1  0.2
    rlp_rule11  rlp_row17  -0.2
    rlp_rule11  rlp_row21  8.0000000000000016e-02
    rlp_rule11  rlp_row25  -0.2
    rlp_rule11  rlp_row41  0.2
    rlp_rule11  rlp_row45  -8.0000000000000016e-02
    rlp_rule12  rlp_data12  -1
    rlp_rule12  rlp_row2  0.2
    rlp_rule12  rlp_row18  -0.2
    rlp_rule12  rlp_row22  8.0000000000000016e-02
    rlp_rule12  rlp_row26  -0.2
    rlp_rule12  rlp_row42  0.2
    rlp_rule12  rlp_row46  -8.0000000000000016e-02
    rlp_rule13  rlp_data13  -1
    rlp_rule13  rlp_row3  0.2
    rlp_rule13  rlp_row19  -0.2
    rlp_rule13  rlp_row23  8.0000000000000016e-02
    rlp_rule13  rlp_row27  -0.2
    rlp_rule13  rlp_row43  0.2
    rlp_rule13  rlp_row47  -8.0000000000000016e-02
    rlp_objective_deviation  OBJ       1
    rlp_objective_deviation  rlp_row0  -1
    rlp_dual15  rlp_row1  1
    rlp_dual15  rlp_row2  1
    rlp_dual15  rlp_row3  1
    rlp_dual15  rlp_row4  1
    rlp_dual15  rlp_row25  1
    rlp_dual15  rlp_row26  1
    rlp_dual15  rlp_row27  1
    rlp_dual15  rlp_row28  1
    rlp_dual16  rlp_row5  1
    rlp_dual16  rlp_row6  1
    rlp_dual16  rlp_row7  1
    rlp_dual16  rlp_row29  1
    rlp_dual16  rlp_row30  1
    rlp_dual16  rlp_row31  1
    rlp_dual17  rlp_row8  1
    rlp_dual17  rlp_row9  1
    rlp_dual17  rlp_row10  1
    rlp_dual17  rlp_row32  1
    rlp_dual17  rlp_row33  1
    rlp_dual17  rlp_row34  1
    rlp_dual18  rlp_row11  1
    rlp_dual18  rlp_row35  1
    rlp_dual19  rlp_row12  1
    rlp_dual19  rlp_row13  1
    rlp_dual19  rlp_row36  1
    rlp_dual19  rlp_row37  1
    rlp_dual20  rlp_row14  1
    rlp_dual20  rlp_row15  1
    rlp_dual20  rlp_row16  1
    rlp_dual20  rlp_row38  1
    rlp_dual20  rlp_row39  1
    rlp_dual20  rlp_row40  1
    rlp_dual21  rlp_row17  1
    rlp_dual21  rlp_row18  1
    rlp_dual21  rlp_row19  1
    rlp_dual21  rlp_row20  1
    rlp_dual21  rlp_row41  1
    rlp_dual21  rlp_row42  1
    rlp_dual21  rlp_row43  1
    rlp_dual21  rlp_row44  1
    rlp_dual22  rlp_row21  1
    rlp_dual22  rlp_row22  1
    rlp_dual22  rlp_row23  1
    rlp_dual22  rlp_row24  1
    rlp_dual22  rlp_row45  1
    rlp_dual22  rlp_row46  1
    rlp_dual22  rlp_row47  1
    rlp_dual22  rlp_row48  1
    rlp_dual23  shelf     2
    rlp_dual23  rlp_row1  -1
    rlp_dual23  rlp_row2  -1
    rlp_dual23  rlp_row3  -1
    rlp_dual23  rlp_row4  -1
    rlp_dual23  rlp_row25  -1
    rlp_dual23  rlp_row26  -1
    rlp_dual23  rlp_row27  -1
    rlp_dual23  rlp_row28  -1
    rlp_dual24  rlp_data5  2
    rlp_dual24  rlp_row5  -1
    rlp_dual24  rlp_row6  -1
    rlp_dual24  rlp_row7  -1
    rlp_dual24  rlp_row29  -1
    rlp_dual24  rlp_row30  -1
    rlp_dual24  rlp_row31  -1
    rlp_dual25  rlp_data6  -2
    rlp_dual25  rlp_row8  -1
    rlp_dual25  rlp_row9  -1
    rlp_dual25  rlp_row10  -1
    rlp_dual25  rlp_row32  -1
    rlp_dual25  rlp_row33  -1
    rlp_dual25  rlp_row34  -1
    rlp_dual26  rlp_data7  -1
    rlp_dual26  rlp_row11  -1
    rlp_dual26  rlp_row35  -1
    rlp_dual27  rlp_data8  -2
    rlp_dual27  rlp_row12  -1
    rlp_dual27  rlp_row13  -1
    rlp_dual27  rlp_row36  -1
    rlp_dual27  rlp_row37  -1
    rlp_dual28  rlp_data9  -2
    rlp_dual28  rlp_row14  -1
    rlp_dual28  rlp_row15  -1
    rlp_dual28  rlp_row16  -1
    rlp_dual28  rlp_row38  -1
    rlp_dual28  rlp_row39  -1
    rlp_dual28  rlp_row40  -1
    rlp_dual29  rlp_data10  -2
    rlp_dual29  rlp_row17  -1
    rlp_dual29  rlp_row18  -1
    rlp_dual29  rlp_row19  -1
    rlp_dual29  rlp_row20  -1
    rlp_dual29  rlp_row41  -1
    rlp_dual29  rlp_row42  -1
    rlp_dual29  rlp_row43  -1
    rlp_dual29  rlp_row44  -1
    rlp_dual30  rlp_row0  2
    rlp_dual30  rlp_row21  -1
    rlp_dual30  rlp_row22  -1
    rlp_dual30  rlp_row23  -1
    rlp_dual30  rlp_row24  -1
    rlp_dual30  rlp_row45  -1
    rlp_dual30  rlp_row46  -1
    rlp_dual30  rlp_row47  -1
    rlp_dual30  rlp_row48  -1
    rlp_dual31  shelf     1
    rlp_dual31  rlp_row1  -1
    rlp_dual31  rlp_row25  -1
    rlp_dual32  shelf     1
    rlp_dual32  rlp_row2  -1
    rlp_dual32  rlp_row26  -1
    rlp_dual33  shelf     1
    rlp_dual33  rlp_row3  -1
    rlp_dual33  rlp_row27  -1
    rlp_dual34  shelf     1
    rlp_dual34  rlp_row4  -1
    rlp_dual34  rlp_row28  -1
    rlp_dual35  rlp_data5  1
    rlp_dual35  rlp_row5  -1
    rlp_dual35  rlp_row29  -1
    rlp_dual36  rlp_data5  1
    rlp_dual36  rlp_row6  -1
    rlp_dual36  rlp_row30  -1
    rlp_dual37  rlp_data5  1
    rlp_dual37  rlp_row7  -1
    rlp_dual37  rlp_row31  -1
    rlp_dual38  rlp_data6  -1
    rlp_dual38  rlp_row8  -1
    rlp_dual38  rlp_row32  -1
    rlp_dual39  rlp_data6  -1
    rlp_dual39  rlp_row9  -1
    rlp_dual39  rlp_row33  -1
    rlp_dual40  rlp_data6  -1
    rlp_dual40  rlp_row10  -1
    rlp_dual40  rlp_row34  -1
    rlp_dual41  rlp_data7  -1
    rlp_dual41  rlp_row11  -1
    rlp_dual41  rlp_row35  -1
    rlp_dual42  rlp_data8  -1
    rlp_dual42  rlp_row12  -1
    rlp_dual42  rlp_row36  -1
    rlp_dual43  rlp_data8  -1
    rlp_dual43  rlp_row13  -1
    rlp_dual43  rlp_row37  -1
    rlp_dual44  rlp_data9  -1
    rlp_dual44  rlp_row14  -1
    rlp_dual44  rlp_row38  -1
    rlp_dual45  rlp_data9  -1
    rlp_dual45  rlp_row15  -1
    rlp_dual45  rlp_row39  -1
    rlp_dual46  rlp_data9  -1
    rlp_dual46  rlp_row16  -1
    rlp_dual46  rlp_row40  -1
    rlp_dual47  rlp_data10  -1
    rlp_dual47  rlp_row17  -1
    rlp_dual47  rlp_row41  -1
    rlp_dual48  rlp_data10  -1
    rlp_dual48  rlp_row18  -1
    rlp_dual48  rlp_row42  -1
    rlp_dual49  rlp_data10  -1
    rlp_dual49  rlp_row19  -1
    rlp_dual49  rlp_row43  -1
    rlp_dual50  rlp_data10  -1
    rlp_dual50  rlp_row20  -1
    rlp_dual50  rlp_row44  -1
    rlp_dual51  rlp_row0  1
    rlp_dual51  rlp_row21  -1
    rlp_dual51  rlp_row45  -1
    rlp_dual52  rlp_row0  1
    rlp_dual52  rlp_row22  -1
    rlp_dual52  rlp_row46  -1
    rlp_dual53  rlp_row0  1
    rlp_dual53  rlp_row23  -1
    rlp_dual53  rlp_row47  -1
    rlp_dual54  rlp_row0  1
    rlp_dual54  rlp_row24  -1
    rlp_dual54  rlp_row48  -1
RHS
    RHS1      balance[0]  40
    RHS1      balance[1]  55
    RHS1      balance[2]  60
    RHS1      balance[3]  45
    RHS1      shelf     400
    RHS1      rlp_data5  80
    RHS1      rlp_data11  40
    RHS1      rlp_data12  55
    RHS1      rlp_data13  60
    RHS1      rlp_row1  24
    RHS1      rlp_row2  22
    RHS1      rlp_row3  12
    RHS1      rlp_row4  9
    RHS1      rlp_row11  -8
    RHS1      rlp_row12  -8
    RHS1      rlp_row13  -11
    RHS1      rlp_row14  -8
    RHS1      rlp_row15  -11
    RHS1      rlp_row16  -12
    RHS1      rlp_row20  -9
    RHS1      rlp_row21  9.6000000000000014e+00
    RHS1      rlp_row22  8.8
    RHS1      rlp_row23  4.8000000000000007e+00
    RHS1      rlp_row24  3.6
    RHS1      rlp_row25  -24
    RHS1      rlp_row26  -22
    RHS1      rlp_row27  -12
    RHS1      rlp_row28  -9
    RHS1      rlp_row35  8
    RHS1      rlp_row36  8
    RHS1      rlp_row37  11
    RHS1      rlp_row38  8
    RHS1      rlp_row39  11
    RHS1      rlp_row40  12
    RHS1      rlp_row44  9
    RHS1      rlp_row45  -9.6000000000000014e+00
    RHS1      rlp_row46  -8.8
    RHS1      rlp_row47  -4.8000000000000007e+00
    RHS1      rlp_row48  -3.6
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 UP BND1      make[0]   80
 UP BND1      make[1]   80
 UP BND1      make[2]   80
 UP BND1      make[3]   80
 FR BND1      rlp_rule8
 FR BND1      rlp_rule9
 FR BND1      rlp_rule10
 FR BND1      rlp_rule11
 FR BND1      rlp_rule12
 FR BND1      rlp_rule13
 FR BND1      rlp_objective_deviation
ENDATA
