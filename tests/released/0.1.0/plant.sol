# Objective value = 30680.0
chairs 13.0
desks 10.0
shelves 15.0
tables 8.0
stools 14.0
cabinets 8.0
