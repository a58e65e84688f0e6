# Objective value = 29769.0
chairs 1.0
desks 15.0
shelves 20.0
tables 0.0
stools 24.0
cabinets 12.0
