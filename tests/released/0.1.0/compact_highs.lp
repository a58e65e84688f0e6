\ File written by HiGHS .lp file handler
max
 obj: +410 chairs +560 desks +330 shelves +720 tables +280 stools +640 cabinets 
st
 hours_saw: +3.1000000000000001 chairs +4.2000000000000002 desks +2.6000000000000001 shelves +5.5 tables +1.8 stools +4.9000000000000004 cabinets -1 rlp_dual6 +3 rlp_dual15 +2 rlp_dual16 +1 rlp_dual17 +1 rlp_dual24 +1 rlp_dual25 +1 rlp_dual26 +1 rlp_dual27 +1 rlp_dual28 +1 rlp_dual29 <= +240
 hours_sand: +2.3999999999999999 chairs +3.2999999999999998 desks +1.5 shelves +3.8999999999999999 tables +2.1000000000000001 stools +4.4000000000000004 cabinets -1 rlp_dual9 +3 rlp_dual18 +2 rlp_dual19 +1 rlp_dual20 +1 rlp_dual30 +1 rlp_dual31 +1 rlp_dual32 +1 rlp_dual33 +1 rlp_dual34 +1 rlp_dual35 <= +190
 hours_paint: +2.2000000000000002 chairs +2.1000000000000001 desks +1.8999999999999999 shelves +3.2000000000000002 tables +1.3999999999999999 stools +2.5 cabinets -1 rlp_dual12 +3 rlp_dual21 +2 rlp_dual22 +1 rlp_dual23 +1 rlp_dual36 +1 rlp_dual37 +1 rlp_dual38 +1 rlp_dual39 +1 rlp_dual40 +1 rlp_dual41 <= +150
 packing: +1 chairs +1 desks +1 shelves +1 tables +1 stools +1 cabinets <= +75
 rlp_row0: -0.15500000000000003 chairs +1 rlp_dual6 -1 rlp_dual15 -1 rlp_dual24 <= +0
 rlp_row1: +0.15500000000000003 chairs +1 rlp_dual7 -1 rlp_dual16 -1 rlp_dual24 <= +0
 rlp_row2: +0.46499999999999997 chairs +1 rlp_dual8 -1 rlp_dual17 -1 rlp_dual24 <= +0
 rlp_row3: -0.21000000000000002 desks +1 rlp_dual6 -1 rlp_dual15 -1 rlp_dual25 <= +0
 rlp_row4: +0.21000000000000002 desks +1 rlp_dual7 -1 rlp_dual16 -1 rlp_dual25 <= +0
 rlp_row5: +0.63 desks +1 rlp_dual8 -1 rlp_dual17 -1 rlp_dual25 <= +0
 rlp_row6: -0.13 shelves +1 rlp_dual6 -1 rlp_dual15 -1 rlp_dual26 <= +0
 rlp_row7: +0.13 shelves +1 rlp_dual7 -1 rlp_dual16 -1 rlp_dual26 <= +0
 rlp_row8: +0.39000000000000001 shelves +1 rlp_dual8 -1 rlp_dual17 -1 rlp_dual26 <= +0
 rlp_row9: -0.27500000000000002 tables +1 rlp_dual6 -1 rlp_dual15 -1 rlp_dual27 <= +0
 rlp_row10: +0.27500000000000002 tables +1 rlp_dual7 -1 rlp_dual16 -1 rlp_dual27 <= +0
 rlp_row11: +0.82499999999999996 tables +1 rlp_dual8 -1 rlp_dual17 -1 rlp_dual27 <= +0
 rlp_row12: -0.090000000000000011 stools +1 rlp_dual6 -1 rlp_dual15 -1 rlp_dual28 <= +0
 rlp_row13: +0.090000000000000011 stools +1 rlp_dual7 -1 rlp_dual16 -1 rlp_dual28 <= +0
 rlp_row14: +0.27000000000000002 stools +1 rlp_dual8 -1 rlp_dual17 -1 rlp_dual28 <= +0
 rlp_row15: -0.24500000000000002 cabinets +1 rlp_dual6 -1 rlp_dual15 -1 rlp_dual29 <= +0
 rlp_row16: +0.24500000000000002 cabinets +1 rlp_dual7 -1 rlp_dual16 -1 rlp_dual29 <= +0
 rlp_row17: +0.73499999999999999 cabinets +1 rlp_dual8 -1 rlp_dual17 -1 rlp_dual29 <= +0
 rlp_row18: -0.12 chairs +1 rlp_dual9 -1 rlp_dual18 -1 rlp_dual30 <= +0
 rlp_row19: +0.12 chairs +1 rlp_dual10 -1 rlp_dual19 -1 rlp_dual30 <= +0
 rlp_row20: +0.35999999999999999 chairs +1 rlp_dual11 -1 rlp_dual20 -1 rlp_dual30 <= +0
 rlp_row21: -0.16500000000000001 desks +1 rlp_dual9 -1 rlp_dual18 -1 rlp_dual31 <= +0
 rlp_row22: +0.16500000000000001 desks +1 rlp_dual10 -1 rlp_dual19 -1 rlp_dual31 <= +0
 rlp_row23: +0.49499999999999994 desks +1 rlp_dual11 -1 rlp_dual20 -1 rlp_dual31 <= +0
 rlp_row24: -0.075000000000000011 shelves +1 rlp_dual9 -1 rlp_dual18 -1 rlp_dual32 <= +0
 rlp_row25: +0.075000000000000011 shelves +1 rlp_dual10 -1 rlp_dual19 -1 rlp_dual32 <= +0
 rlp_row26: +0.22499999999999998 shelves +1 rlp_dual11 -1 rlp_dual20 -1 rlp_dual32 <= +0
 rlp_row27: -0.19500000000000001 tables +1 rlp_dual9 -1 rlp_dual18 -1 rlp_dual33 <= +0
 rlp_row28: +0.19500000000000001 tables +1 rlp_dual10 -1 rlp_dual19 -1 rlp_dual33 <= +0
 rlp_row29: +0.58499999999999996 tables +1 rlp_dual11 -1 rlp_dual20 -1 rlp_dual33 <= +0
 rlp_row30: -0.10500000000000001 stools +1 rlp_dual9 -1 rlp_dual18 -1 rlp_dual34 <= +0
 rlp_row31: +0.10500000000000001 stools +1 rlp_dual10 -1 rlp_dual19 -1 rlp_dual34 <= +0
 rlp_row32: +0.315 stools +1 rlp_dual11 -1 rlp_dual20 -1 rlp_dual34 <= +0
 rlp_row33: -0.22000000000000003 cabinets +1 rlp_dual9 -1 rlp_dual18 -1 rlp_dual35 <= +0
 rlp_row34: +0.22000000000000003 cabinets +1 rlp_dual10 -1 rlp_dual19 -1 rlp_dual35 <= +0
 rlp_row35: +0.66000000000000003 cabinets +1 rlp_dual11 -1 rlp_dual20 -1 rlp_dual35 <= +0
 rlp_row36: -0.11000000000000001 chairs +1 rlp_dual12 -1 rlp_dual21 -1 rlp_dual36 <= +0
 rlp_row37: +0.11000000000000001 chairs +1 rlp_dual13 -1 rlp_dual22 -1 rlp_dual36 <= +0
 rlp_row38: +0.33000000000000002 chairs +1 rlp_dual14 -1 rlp_dual23 -1 rlp_dual36 <= +0
 rlp_row39: -0.10500000000000001 desks +1 rlp_dual12 -1 rlp_dual21 -1 rlp_dual37 <= +0
 rlp_row40: +0.10500000000000001 desks +1 rlp_dual13 -1 rlp_dual22 -1 rlp_dual37 <= +0
 rlp_row41: +0.315 desks +1 rlp_dual14 -1 rlp_dual23 -1 rlp_dual37 <= +0
 rlp_row42: -0.095000000000000001 shelves +1 rlp_dual12 -1 rlp_dual21 -1 rlp_dual38 <= +0
 rlp_row43: +0.095000000000000001 shelves +1 rlp_dual13 -1 rlp_dual22 -1 rlp_dual38 <= +0
 rlp_row44: +0.28499999999999998 shelves +1 rlp_dual14 -1 rlp_dual23 -1 rlp_dual38 <= +0
 rlp_row45: -0.16000000000000003 tables +1 rlp_dual12 -1 rlp_dual21 -1 rlp_dual39 <= +0
 rlp_row46: +0.16000000000000003 tables +1 rlp_dual13 -1 rlp_dual22 -1 rlp_dual39 <= +0
 rlp_row47: +0.47999999999999998 tables +1 rlp_dual14 -1 rlp_dual23 -1 rlp_dual39 <= +0
 rlp_row48: -0.069999999999999993 stools +1 rlp_dual12 -1 rlp_dual21 -1 rlp_dual40 <= +0
 rlp_row49: +0.069999999999999993 stools +1 rlp_dual13 -1 rlp_dual22 -1 rlp_dual40 <= +0
 rlp_row50: +0.20999999999999999 stools +1 rlp_dual14 -1 rlp_dual23 -1 rlp_dual40 <= +0
 rlp_row51: -0.125 cabinets +1 rlp_dual12 -1 rlp_dual21 -1 rlp_dual41 <= +0
 rlp_row52: +0.125 cabinets +1 rlp_dual13 -1 rlp_dual22 -1 rlp_dual41 <= +0
 rlp_row53: +0.375 cabinets +1 rlp_dual14 -1 rlp_dual23 -1 rlp_dual41 <= +0
bounds
 chairs <= 20
 desks <= 15
 shelves <= 20
 tables <= 12
 stools <= 25
 cabinets <= 12
bin
gen
 chairs
 desks
 shelves
 tables
 stools
 cabinets
semi
end
