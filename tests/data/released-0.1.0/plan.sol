Route #1: 4
Route #2: 6 2
Route #3: 5 3
Cost 101.23256165647459
Starts: 0 0 1
Ends: 0 0 1
