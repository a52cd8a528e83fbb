g3 1 1 0	# problem mixed
 9 3 1 0 0 	# vars, constraints, objectives, ranges, eqns
 2 1 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 5 7 4 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 1 1 1 1 1 	# discrete variables: binary, integer, nonlinear (b,c,o)
 11 7 	# nonzeros in Jacobian, obj. gradient
 6 9	# max name lengths: constraints, variables
 2 0 0 0 0	# common exprs: b,c,o,c1,o1
V9 0 0	#nl(e)
o44	#exp
o2	#*
v0	#x
v1	#y
V10 1 0	#e
2 3
o0	#+
v9	#nl(e)
n1
C0	#curve
o54	# sumlist
3	# (n)
o2	#*
v10	#e
v4	#in_row
o43	#log
v3	#both
o16	#-
o39	#sqrt
v1	#y
C1	#branch
o35	# if
o23	# le
v0	#x
v1	#y
o15	# abs
o0	#+
v0	#x
o2	#*
n-1
v1	#y
o5	#^
v1	#y
v0	#x
C2	#line
n0
O0 1	#o
o0	#+
o54	# sumlist
4	# (n)
o2	#*
n0.01
o5	#^
v10	#e
n2
o2	#*
v3	#both
v0	#x
o5	#^
v6	#in_cost
n3
o46	#cos
v5	#cost_only
n4.0
x9	# initial guess
0 0.5	#x
1 1.5	#y
2 7	#slack
3 2	#both
4 3	#in_row
5 0.25	#cost_only
6 -2	#in_cost
7 1	#flag
8 5	#count
r	#3 ranges (rhs's)
1 100	#curve
1 9	#branch
1 20	#line
b	#9 bounds (on variables)
0 0.1 4	#x
3	#y
3	#slack
0 0 9	#both
3	#in_row
3	#cost_only
3	#in_cost
0 0 1	#flag
3	#count
k8	#intermediate Jacobian column lengths
2
4
6
7
8
8
8
9
J0 5	#curve
0 0
1 0
2 0
3 0
4 0
J1 3	#branch
0 0
1 0
8 1
J2 3	#line
2 1
7 -2
8 1
G0 7	#o
0 0
1 0
2 0
3 0
5 0
6 0
7 2
