Hour 	 Resource assignments (resource ID - task ID) 
0 1-1 2-2
16 1-3
43 1-4
55 1-5
69 1-6
