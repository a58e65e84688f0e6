# Objective value = 26912.192584640037
chairs 8.0
desks 11.0
shelves 19.0
tables 9.0
stools 17.0
cabinets 8.0
