Hour 	 Resource assignments (resource ID - task ID) 
0 2-1 1-3 3-4
8 1-5
14 2-6
35 3-2
36 2-7
44 3-9
63 3-8 1-10
