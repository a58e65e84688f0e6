NAME        
OBJSENSE
  MAX
ROWS
 N  Obj     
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
    MARK0000  'MARKER'                 'INTORG'
    chairs    Obj       410
    chairs    hours_saw  3.1000000000000001
    chairs    hours_sand  2.3999999999999999
    chairs    hours_paint  2.2000000000000002
    chairs    packing   1
    chairs    rlp_row0  -0.15500000000000003
    chairs    rlp_row1  0.15500000000000003
    chairs    rlp_row2  0.46499999999999997
    chairs    rlp_row18  -0.12
    chairs    rlp_row19  0.12
    chairs    rlp_row20  0.35999999999999999
    chairs    rlp_row36  -0.11000000000000001
    chairs    rlp_row37  0.11000000000000001
    chairs    rlp_row38  0.33000000000000002
    desks     Obj       560
    desks     hours_saw  4.2000000000000002
    desks     hours_sand  3.2999999999999998
    desks     hours_paint  2.1000000000000001
    desks     packing   1
    desks     rlp_row3  -0.21000000000000002
    desks     rlp_row4  0.21000000000000002
    desks     rlp_row5  0.63
    desks     rlp_row21  -0.16500000000000001
    desks     rlp_row22  0.16500000000000001
    desks     rlp_row23  0.49499999999999994
    desks     rlp_row39  -0.10500000000000001
    desks     rlp_row40  0.10500000000000001
    desks     rlp_row41  0.315
    shelves   Obj       330
    shelves   hours_saw  2.6000000000000001
    shelves   hours_sand  1.5
    shelves   hours_paint  1.8999999999999999
    shelves   packing   1
    shelves   rlp_row6  -0.13
    shelves   rlp_row7  0.13
    shelves   rlp_row8  0.39000000000000001
    shelves   rlp_row24  -0.075000000000000011
    shelves   rlp_row25  0.075000000000000011
    shelves   rlp_row26  0.22499999999999998
    shelves   rlp_row42  -0.095000000000000001
    shelves   rlp_row43  0.095000000000000001
    shelves   rlp_row44  0.28499999999999998
    tables    Obj       720
    tables    hours_saw  5.5
    tables    hours_sand  3.8999999999999999
    tables    hours_paint  3.2000000000000002
    tables    packing   1
    tables    rlp_row9  -0.27500000000000002
    tables    rlp_row10  0.27500000000000002
    tables    rlp_row11  0.82499999999999996
    tables    rlp_row27  -0.19500000000000001
    tables    rlp_row28  0.19500000000000001
    tables    rlp_row29  0.58499999999999996
    tables    rlp_row45  -0.16000000000000003
    tables    rlp_row46  0.16000000000000003
    tables    rlp_row47  0.47999999999999998
    stools    Obj       280
    stools    hours_saw  1.8
    stools    hours_sand  2.1000000000000001
    stools    hours_paint  1.3999999999999999
    stools    packing   1
    stools    rlp_row12  -0.090000000000000011
    stools    rlp_row13  0.090000000000000011
    stools    rlp_row14  0.27000000000000002
    stools    rlp_row30  -0.10500000000000001
    stools    rlp_row31  0.10500000000000001
    stools    rlp_row32  0.315
    stools    rlp_row48  -0.069999999999999993
    stools    rlp_row49  0.069999999999999993
    stools    rlp_row50  0.20999999999999999
    cabinets  Obj       640
    cabinets  hours_saw  4.9000000000000004
    cabinets  hours_sand  4.4000000000000004
    cabinets  hours_paint  2.5
    cabinets  packing   1
    cabinets  rlp_row15  -0.24500000000000002
    cabinets  rlp_row16  0.24500000000000002
    cabinets  rlp_row17  0.73499999999999999
    cabinets  rlp_row33  -0.22000000000000003
    cabinets  rlp_row34  0.22000000000000003
    cabinets  rlp_row35  0.66000000000000003
    cabinets  rlp_row51  -0.125
    cabinets  rlp_row52  0.125
    cabinets  rlp_row53  0.375
    MARK0001  'MARKER'                 'INTEND'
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
    RHS_V     hours_saw  240
    RHS_V     hours_sand  190
    RHS_V     hours_paint  150
    RHS_V     packing   75
BOUNDS
 UI BOUND     chairs    20
 UI BOUND     desks     15
 UI BOUND     shelves   20
 UI BOUND     tables    12
 UI BOUND     stools    25
 UI BOUND     cabinets  12
ENDATA
