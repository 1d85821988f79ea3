Route #1: 2 7
Route #2: 3 4
Cost 137.57666051358416
Starts: 0 0
Ends: 0 0
