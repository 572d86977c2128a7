Hour 	 Resource assignments (resource ID - task ID) 
0 3-1 1-3 2-4
8 1-5
14 3-6
35 2-7
36 3-9
55 1-10
57 2-2 3-8
