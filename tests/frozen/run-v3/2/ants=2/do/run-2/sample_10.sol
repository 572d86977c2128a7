Hour 	 Resource assignments (resource ID - task ID) 
0 2-1 1-3 3-4
8 1-5
14 2-6
35 3-7
36 2-9
55 1-10
57 3-2
66 3-8
