Hour 	 Resource assignments (resource ID - task ID) 
0 2-1 1-3 3-4
8 1-5
14 2-6
35 3-9
36 2-7
54 1-10
58 2-2 3-8
