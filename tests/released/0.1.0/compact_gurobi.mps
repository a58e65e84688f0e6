NAME profit_copy
OBJSENSE MAX
ROWS
 N  OBJ
 L  hours_saw
 L  hours_sand
 L  hours_paint
 L  packing 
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
 L  rlp_row49
 L  rlp_row50
 L  rlp_row51
 L  rlp_row52
 L  rlp_row53
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    chairs    OBJ       410
    chairs    hours_saw  3.1
    chairs    hours_sand  2.4
    chairs    hours_paint  2.2
    chairs    packing   1
    chairs    rlp_row0  -1.5500000000000003e-01
    chairs    rlp_row1  1.5500000000000003e-01
    chairs    rlp_row2  4.6499999999999997e-01
    chairs    rlp_row18  -0.12
    chairs    rlp_row19  0.12
    chairs    rlp_row20  0.36
    chairs    rlp_row36  -1.1000000000000001e-01
    chairs    rlp_row37  1.1000000000000001e-01
    chairs    rlp_row38  0.33
    desks     OBJ       560
    desks     hours_saw  4.2
    desks     hours_sand  3.3
    desks     hours_paint  2.1
    desks     packing   1
    desks     rlp_row3  -2.1000000000000002e-01
    desks     rlp_row4  2.1000000000000002e-01
    desks     rlp_row5  0.63
    desks     rlp_row21  -0.165
    desks     rlp_row22  0.165
    desks     rlp_row23  4.9499999999999994e-01
    desks     rlp_row39  -1.0500000000000001e-01
    desks     rlp_row40  1.0500000000000001e-01
    desks     rlp_row41  0.315
    shelves   OBJ       330
    shelves   hours_saw  2.6
    shelves   hours_sand  1.5
    shelves   hours_paint  1.9
    shelves   packing   1
    shelves   rlp_row6  -0.13
    shelves   rlp_row7  0.13
    shelves   rlp_row8  0.39
    shelves   rlp_row24  -7.5000000000000011e-02
    shelves   rlp_row25  7.5000000000000011e-02
    shelves   rlp_row26  2.2499999999999998e-01
    shelves   rlp_row42  -0.095
    shelves   rlp_row43  0.095
    shelves   rlp_row44  0.285
    tables    OBJ       720
    tables    hours_saw  5.5
    tables    hours_sand  3.9
    tables    hours_paint  3.2
    tables    packing   1
    tables    rlp_row9  -0.275
    tables    rlp_row10  0.275
    tables    rlp_row11  0.825
    tables    rlp_row27  -0.195
    tables    rlp_row28  0.195
    tables    rlp_row29  0.585
    tables    rlp_row45  -1.6000000000000003e-01
    tables    rlp_row46  1.6000000000000003e-01
    tables    rlp_row47  0.48
    stools    OBJ       280
    stools    hours_saw  1.8
    stools    hours_sand  2.1
    stools    hours_paint  1.4
    stools    packing   1
    stools    rlp_row12  -9.0000000000000011e-02
    stools    rlp_row13  9.0000000000000011e-02
    stools    rlp_row14  0.27
    stools    rlp_row30  -1.0500000000000001e-01
    stools    rlp_row31  1.0500000000000001e-01
    stools    rlp_row32  0.315
    stools    rlp_row48  -6.9999999999999993e-02
    stools    rlp_row49  6.9999999999999993e-02
    stools    rlp_row50  0.21
    cabinets  OBJ       640
    cabinets  hours_saw  4.9
    cabinets  hours_sand  4.4
    cabinets  hours_paint  2.5
    cabinets  packing   1
    cabinets  rlp_row15  -2.4500000000000002e-01
    cabinets  rlp_row16  2.4500000000000002e-01
    cabinets  rlp_row17  0.735
    cabinets  rlp_row33  -2.2000000000000003e-01
    cabinets  rlp_row34  2.2000000000000003e-01
    cabinets  rlp_row35  0.66
    cabinets  rlp_row51  -0.125
    cabinets  rlp_row52  0.125
    cabinets  rlp_row53  0.375
    MARKER    'MARKER'                 'INTEND'
    rlp_dual6  hours_saw  -1
    rlp_dual6  rlp_row0  1
    rlp_dual6  rlp_row3  1
    rlp_dual6  rlp_row6  1
    rlp_dual6  rlp_row9  1
    rlp_dual6  rlp_row12  1
    rlp_dual6  rlp_row15  1
    rlp_dual7  rlp_row1  1
    rlp_dual7  rlp_row4  1
    rlp_dual7  rlp_row7  1
    rlp_dual7  rlp_row10  1
    rlp_dual7  rlp_row13  1
    rlp_dual7  rlp_row16  1
    rlp_dual8  rlp_row2  1
    rlp_dual8  rlp_row5  1
    rlp_dual8  rlp_row8  1
    rlp_dual8  rlp_row11  1
    rlp_dual8  rlp_row14  1
    rlp_dual8  rlp_row17  1
    rlp_dual9  hours_sand  -1
    rlp_dual9  rlp_row18  1
    rlp_dual9  rlp_row21  1
    rlp_dual9  rlp_row24  1
    rlp_dual9  rlp_row27  1
    rlp_dual9  rlp_row30  1
    rlp_dual9  rlp_row33  1
    rlp_dual10  rlp_row19  1
    rlp_dual10  rlp_row22  1
    rlp_dual10  rlp_row25  1
    rlp_dual10  rlp_row28  1
    rlp_dual10  rlp_row31  1
    rlp_dual10  rlp_row34  1
    rlp_dual11  rlp_row20  1
    rlp_dual11  rlp_row23  1
    rlp_dual11  rlp_row26  1
    rlp_dual11  rlp_row29  1
    rlp_dual11  rlp_row32  1
    rlp_dual11  rlp_row35  1
    rlp_dual12  hours_paint  -1
    rlp_dual12  rlp_row36  1
    rlp_dual12  rlp_row39  1
    rlp_dual12  rlp_row42  1
    rlp_dual12  rlp_row45  1
    rlp_dual12  rlp_row48  1
    rlp_dual12  rlp_row51  1
    rlp_dual13  rlp_row37  1
    rlp_dual13  rlp_row40  1
    rlp_dual13  rlp_row43  1
    rlp_dual13  rlp_row46  1
    rlp_dual13  rlp_row49  1
    rlp_dual13  rlp_row52  1
    rlp_dual14  rlp_row38  1
    rlp_dual14  rlp_row41  1
    rlp_dual14  rlp_row44  1
    rlp_dual14  rlp_row47  1
    rlp_dual14  rlp_row50  1
    rlp_dual14  rlp_row53  1
    rlp_dual15  hours_saw  3
    rlp_dual15  rlp_row0  -1
    rlp_dual15  rlp_row3  -1
    rlp_dual15  rlp_row6  -1
    rlp_dual15  rlp_row9  -1
    rlp_dual15  rlp_row12  -1
    rlp_dual15  rlp_row15  -1
    rlp_dual16  hours_saw  2
    rlp_dual16  rlp_row1  -1
    rlp_dual16  rlp_row4  -1
    rlp_dual16  rlp_row7  -1
    rlp_dual16  rlp_row10  -1
    rlp_dual16  rlp_row13  -1
    rlp_dual16  rlp_row16  -1
    rlp_dual17  hours_saw  1
    rlp_dual17  rlp_row2  -1
    rlp_dual17  rlp_row5  -1
    rlp_dual17  rlp_row8  -1
    rlp_dual17  rlp_row11  -1
    rlp_dual17  rlp_row14  -1
    rlp_dual17  rlp_row17  -1
    rlp_dual18  hours_sand  3
    rlp_dual18  rlp_row18  -1
    rlp_dual18  rlp_row21  -1
    rlp_dual18  rlp_row24  -1
    rlp_dual18  rlp_row27  -1
    rlp_dual18  rlp_row30  -1
    rlp_dual18  rlp_row33  -1
    rlp_dual19  hours_sand  2
    rlp_dual19  rlp_row19  -1
    rlp_dual19  rlp_row22  -1
    rlp_dual19  rlp_row25  -1
    rlp_dual19  rlp_row28  -1
    rlp_dual19  rlp_row31  -1
    rlp_dual19  rlp_row34  -1
    rlp_dual20  hours_sand  1
    rlp_dual20  rlp_row20  -1
    rlp_dual20  rlp_row23  -1
    rlp_dual20  rlp_row26  -1
    rlp_dual20  rlp_row29  -1
    rlp_dual20  rlp_row32  -1
    rlp_dual20  rlp_row35  -1
    rlp_dual21  hours_paint  3
    rlp_dual21  rlp_row36  -1
    rlp_dual21  rlp_row39  -1
    rlp_dual21  rlp_row42  -1
    rlp_dual21  rlp_row45  -1
    rlp_dual21  rlp_row48  -1
    rlp_dual21  rlp_row51  -1
    rlp_dual22  hours_paint  2
    rlp_dual22  rlp_row37  -1
    rlp_dual22  rlp_row40  -1
    rlp_dual22  rlp_row43  -1
    rlp_dual22  rlp_row46  -1
    rlp_dual22  rlp_row49  -1
    rlp_dual22  rlp_row52  -1
    rlp_dual23  hours_paint  1
    rlp_dual23  rlp_row38  -1
    rlp_dual23  rlp_row41  -1
    rlp_dual23  rlp_row44  -1
    rlp_dual23  rlp_row47  -1
    rlp_dual23  rlp_row50  -1
    rlp_dual23  rlp_row53  -1
    rlp_dual24  hours_saw  1
    rlp_dual24  rlp_row0  -1
    rlp_dual24  rlp_row1  -1
    rlp_dual24  rlp_row2  -1
    rlp_dual25  hours_saw  1
    rlp_dual25  rlp_row3  -1
    rlp_dual25  rlp_row4  -1
    rlp_dual25  rlp_row5  -1
    rlp_dual26  hours_saw  1
    rlp_dual26  rlp_row6  -1
    rlp_dual26  rlp_row7  -1
    rlp_dual26  rlp_row8  -1
    rlp_dual27  hours_saw  1
    rlp_dual27  rlp_row9  -1
    rlp_dual27  rlp_row10  -1
    rlp_dual27  rlp_row11  -1
    rlp_dual28  hours_saw  1
    rlp_dual28  rlp_row12  -1
    rlp_dual28  rlp_row13  -1
    rlp_dual28  rlp_row14  -1
    rlp_dual29  hours_saw  1
    rlp_dual29  rlp_row15  -1
    rlp_dual29  rlp_row16  -1
    rlp_dual29  rlp_row17  -1
    rlp_dual30  hours_sand  1
    rlp_dual30  rlp_row18  -1
    rlp_dual30  rlp_row19  -1
    rlp_dual30  rlp_row20  -1
    rlp_dual31  hours_sand  1
    rlp_dual31  rlp_row21  -1
    rlp_dual31  rlp_row22  -1
    rlp_dual31  rlp_row23  -1
    rlp_dual32  hours_sand  1
    rlp_dual32  rlp_row24  -1
    rlp_dual32  rlp_row25  -1
    rlp_dual32  rlp_row26  -1
    rlp_dual33  hours_sand  1
    rlp_dual33  rlp_row27  -1
    rlp_dual33  rlp_row28  -1
    rlp_dual33  rlp_row29  -1
    rlp_dual34  hours_sand  1
    rlp_dual34  rlp_row30  -1
    rlp_dual34  rlp_row31  -1
    rlp_dual34  rlp_row32  -1
    rlp_dual35  hours_sand  1
    rlp_dual35  rlp_row33  -1
    rlp_dual35  rlp_row34  -1
    rlp_dual35  rlp_row35  -1
    rlp_dual36  hours_paint  1
    rlp_dual36  rlp_row36  -1
    rlp_dual36  rlp_row37  -1
    rlp_dual36  rlp_row38  -1
    rlp_dual37  hours_paint  1
    rlp_dual37  rlp_row39  -1
    rlp_dual37  rlp_row40  -1
    rlp_dual37  rlp_row41  -1
    rlp_dual38  hours_paint  1
    rlp_dual38  rlp_row42  -1
    rlp_dual38  rlp_row43  -1
    rlp_dual38  rlp_row44  -1
    rlp_dual39  hours_paint  1
    rlp_dual39  rlp_row45  -1
    rlp_dual39  rlp_row46  -1
    rlp_dual39  rlp_row47  -1
    rlp_dual40  hours_paint  1
    rlp_dual40  rlp_row48  -1
    rlp_dual40  rlp_row49  -1
    rlp_dual40  rlp_row50  -1
    rlp_dual41  hours_paint  1
    rlp_dual41  rlp_row51  -1
    rlp_dual41  rlp_row52  -1
    rlp_dual41  rlp_row53  -1
RHS
    RHS1      hours_saw  240
    RHS1      hours_sand  190
    RHS1      hours_paint  150
    RHS1      packing   75
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 UP BND1      chairs    20
 UP BND1      desks     15
 UP BND1      shelves   20
 UP BND1      tables    12
 UP BND1      stools    25
 UP BND1      cabinets  12
ENDATA
