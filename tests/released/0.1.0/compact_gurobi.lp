\ Model profit_copy
\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  410 chairs + 560 desks + 330 shelves + 720 tables + 280 stools
   + 640 cabinets
Subject To
 hours_saw: 3.1 chairs + 4.2 desks + 2.6 shelves + 5.5 tables + 1.8 stools
   + 4.9 cabinets - rlp_dual6 + 3 rlp_dual15 + 2 rlp_dual16 + rlp_dual17
   + rlp_dual24 + rlp_dual25 + rlp_dual26 + rlp_dual27 + rlp_dual28
   + rlp_dual29 <= 240
 hours_sand: 2.4 chairs + 3.3 desks + 1.5 shelves + 3.9 tables + 2.1 stools
   + 4.4 cabinets - rlp_dual9 + 3 rlp_dual18 + 2 rlp_dual19 + rlp_dual20
   + rlp_dual30 + rlp_dual31 + rlp_dual32 + rlp_dual33 + rlp_dual34
   + rlp_dual35 <= 190
 hours_paint: 2.2 chairs + 2.1 desks + 1.9 shelves + 3.2 tables
   + 1.4 stools + 2.5 cabinets - rlp_dual12 + 3 rlp_dual21 + 2 rlp_dual22
   + rlp_dual23 + rlp_dual36 + rlp_dual37 + rlp_dual38 + rlp_dual39
   + rlp_dual40 + rlp_dual41 <= 150
 packing: chairs + desks + shelves + tables + stools + cabinets <= 75
 rlp_row0: - 0.155 chairs + rlp_dual6 - rlp_dual15 - rlp_dual24 <= 0
 rlp_row1: 0.155 chairs + rlp_dual7 - rlp_dual16 - rlp_dual24 <= 0
 rlp_row2: 0.465 chairs + rlp_dual8 - rlp_dual17 - rlp_dual24 <= 0
 rlp_row3: - 0.21 desks + rlp_dual6 - rlp_dual15 - rlp_dual25 <= 0
 rlp_row4: 0.21 desks + rlp_dual7 - rlp_dual16 - rlp_dual25 <= 0
 rlp_row5: 0.63 desks + rlp_dual8 - rlp_dual17 - rlp_dual25 <= 0
 rlp_row6: - 0.13 shelves + rlp_dual6 - rlp_dual15 - rlp_dual26 <= 0
 rlp_row7: 0.13 shelves + rlp_dual7 - rlp_dual16 - rlp_dual26 <= 0
 rlp_row8: 0.39 shelves + rlp_dual8 - rlp_dual17 - rlp_dual26 <= 0
 rlp_row9: - 0.275 tables + rlp_dual6 - rlp_dual15 - rlp_dual27 <= 0
 rlp_row10: 0.275 tables + rlp_dual7 - rlp_dual16 - rlp_dual27 <= 0
 rlp_row11: 0.825 tables + rlp_dual8 - rlp_dual17 - rlp_dual27 <= 0
 rlp_row12: - 0.09 stools + rlp_dual6 - rlp_dual15 - rlp_dual28 <= 0
 rlp_row13: 0.09 stools + rlp_dual7 - rlp_dual16 - rlp_dual28 <= 0
 rlp_row14: 0.27 stools + rlp_dual8 - rlp_dual17 - rlp_dual28 <= 0
 rlp_row15: - 0.245 cabinets + rlp_dual6 - rlp_dual15 - rlp_dual29 <= 0
 rlp_row16: 0.245 cabinets + rlp_dual7 - rlp_dual16 - rlp_dual29 <= 0
 rlp_row17: 0.735 cabinets + rlp_dual8 - rlp_dual17 - rlp_dual29 <= 0
 rlp_row18: - 0.12 chairs + rlp_dual9 - rlp_dual18 - rlp_dual30 <= 0
 rlp_row19: 0.12 chairs + rlp_dual10 - rlp_dual19 - rlp_dual30 <= 0
 rlp_row20: 0.36 chairs + rlp_dual11 - rlp_dual20 - rlp_dual30 <= 0
 rlp_row21: - 0.165 desks + rlp_dual9 - rlp_dual18 - rlp_dual31 <= 0
 rlp_row22: 0.165 desks + rlp_dual10 - rlp_dual19 - rlp_dual31 <= 0
 rlp_row23: 0.495 desks + rlp_dual11 - rlp_dual20 - rlp_dual31 <= 0
 rlp_row24: - 0.075 shelves + rlp_dual9 - rlp_dual18 - rlp_dual32 <= 0
 rlp_row25: 0.075 shelves + rlp_dual10 - rlp_dual19 - rlp_dual32 <= 0
 rlp_row26: 0.225 shelves + rlp_dual11 - rlp_dual20 - rlp_dual32 <= 0
 rlp_row27: - 0.195 tables + rlp_dual9 - rlp_dual18 - rlp_dual33 <= 0
 rlp_row28: 0.195 tables + rlp_dual10 - rlp_dual19 - rlp_dual33 <= 0
 rlp_row29: 0.585 tables + rlp_dual11 - rlp_dual20 - rlp_dual33 <= 0
 rlp_row30: - 0.105 stools + rlp_dual9 - rlp_dual18 - rlp_dual34 <= 0
 rlp_row31: 0.105 stools + rlp_dual10 - rlp_dual19 - rlp_dual34 <= 0
 rlp_row32: 0.315 stools + rlp_dual11 - rlp_dual20 - rlp_dual34 <= 0
 rlp_row33: - 0.22 cabinets + rlp_dual9 - rlp_dual18 - rlp_dual35 <= 0
 rlp_row34: 0.22 cabinets + rlp_dual10 - rlp_dual19 - rlp_dual35 <= 0
 rlp_row35: 0.66 cabinets + rlp_dual11 - rlp_dual20 - rlp_dual35 <= 0
 rlp_row36: - 0.11 chairs + rlp_dual12 - rlp_dual21 - rlp_dual36 <= 0
 rlp_row37: 0.11 chairs + rlp_dual13 - rlp_dual22 - rlp_dual36 <= 0
 rlp_row38: 0.33 chairs + rlp_dual14 - rlp_dual23 - rlp_dual36 <= 0
 rlp_row39: - 0.105 desks + rlp_dual12 - rlp_dual21 - rlp_dual37 <= 0
 rlp_row40: 0.105 desks + rlp_dual13 - rlp_dual22 - rlp_dual37 <= 0
 rlp_row41: 0.315 desks + rlp_dual14 - rlp_dual23 - rlp_dual37 <= 0
 rlp_row42: - 0.095 shelves + rlp_dual12 - rlp_dual21 - rlp_dual38 <= 0
 rlp_row43: 0.095 shelves + rlp_dual13 - rlp_dual22 - rlp_dual38 <= 0
 rlp_row44: 0.285 shelves + rlp_dual14 - rlp_dual23 - rlp_dual38 <= 0
 rlp_row45: - 0.16 tables + rlp_dual12 - rlp_dual21 - rlp_dual39 <= 0
 rlp_row46: 0.16 tables + rlp_dual13 - rlp_dual22 - rlp_dual39 <= 0
 rlp_row47: 0.48 tables + rlp_dual14 - rlp_dual23 - rlp_dual39 <= 0
 rlp_row48: - 0.07 stools + rlp_dual12 - rlp_dual21 - rlp_dual40 <= 0
 rlp_row49: 0.07 stools + rlp_dual13 - rlp_dual22 - rlp_dual40 <= 0
 rlp_row50: 0.21 stools + rlp_dual14 - rlp_dual23 - rlp_dual40 <= 0
 rlp_row51: - 0.125 cabinets + rlp_dual12 - rlp_dual21 - rlp_dual41 <= 0
 rlp_row52: 0.125 cabinets + rlp_dual13 - rlp_dual22 - rlp_dual41 <= 0
 rlp_row53: 0.375 cabinets + rlp_dual14 - rlp_dual23 - rlp_dual41 <= 0
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 chairs <= 20
 desks <= 15
 shelves <= 20
 tables <= 12
 stools <= 25
 cabinets <= 12
Generals
 chairs desks shelves tables stools cabinets
End
