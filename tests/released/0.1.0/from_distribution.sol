# Objective value = 28930.0
chairs 9.0
desks 11.0
shelves 16.0
tables 8.0
stools 15.0
cabinets 6.0
