\ A week's production of six products, in batches, on three machines and one line of packers.
Maximize
 profit: 410 chairs + 560 desks + 330 shelves + 720 tables + 280 stools + 640 cabinets
Subject To
 hours_saw:   3.1 chairs + 4.2 desks + 2.6 shelves + 5.5 tables + 1.8 stools + 4.9 cabinets <= 240
 hours_sand:  2.4 chairs + 3.3 desks + 1.5 shelves + 3.9 tables + 2.1 stools + 4.4 cabinets <= 190
 hours_paint: 2.2 chairs + 2.1 desks + 1.9 shelves + 3.2 tables + 1.4 stools + 2.5 cabinets <= 150
 packing: chairs + desks + shelves + tables + stools + cabinets <= 75
Bounds
 chairs <= 20
 desks <= 15
 shelves <= 20
 tables <= 12
 stools <= 25
 cabinets <= 12
Generals
 chairs desks shelves tables stools cabinets
End
