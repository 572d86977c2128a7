Hour 	 Resource assignments (resource ID - task ID) 
0 3-1 2-3
8 1-5 2-4
14 3-2
20 3-6
43 2-7
45 3-9
60 1-10
