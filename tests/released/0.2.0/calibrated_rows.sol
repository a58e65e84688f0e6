# Objective value = 30970.0
chairs 6.0
desks 15.0
shelves 15.0
tables 12.0
stools 21.0
cabinets 1.0
