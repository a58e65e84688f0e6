# Objective value = 28100.0
chairs 8.0
desks 7.0
shelves 14.0
tables 4.0
stools 25.0
cabinets 10.0
