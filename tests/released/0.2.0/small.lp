\ written by gramsat 0.2.0
\ instance |{"description":"Synthetic.","alphabet":["work","off"],"length":4,"rows":2,"constraints":[{"regex":"off* work{2,3} off*"},{"demand":{"work":[1,1,1,1]}}],"minimize":[{"costs":{"work":[3,1,2,1]}}]}|
\ options 0.2.0 --format lp
\ nC_P_S counts the rows of class C that take symbol number S at position P
Minimize
 cost: + 3 n1_1_1 + 1 n1_2_1 + 2 n1_3_1 + 1 n1_4_1 + 0 one
Subject To
 c1: + 1 n1_1_1 - 1 f1_12 = 0
 c2: + 1 n1_1_2 - 1 f1_13 = 0
 c3: + 1 n1_2_1 - 1 f1_8 - 1 f1_11 = 0
 c4: + 1 n1_2_2 - 1 f1_9 = 0
 c5: + 1 n1_3_1 - 1 f1_3 - 1 f1_4 - 1 f1_6 = 0
 c6: + 1 n1_3_2 - 1 f1_5 = 0
 c7: + 1 n1_4_1 - 1 f1_1 - 1 f1_3 = 0
 c8: + 1 n1_4_2 - 1 f1_2 - 1 f1_5 - 1 f1_6 = 0
 c9: + 1 f1_1 + 1 f1_2 - 1 f1_4 = 0
 c10: + 1 f1_3 - 1 f1_9 = 0
 c11: + 1 f1_4 - 1 f1_8 = 0
 c12: + 1 f1_5 - 1 f1_7 = 0
 c13: + 1 f1_6 + 1 f1_7 - 1 f1_11 = 0
 c14: + 1 f1_8 - 1 f1_10 = 0
 c15: + 1 f1_9 + 1 f1_10 - 1 f1_13 = 0
 c16: + 1 f1_11 - 1 f1_12 = 0
 c17: + 1 f1_12 - 1 f1_14 = 0
 c18: + 1 f1_13 + 1 f1_14 = 2
 c19: + 1 n1_1_1 - 1 over1 = 1
 c20: + 1 n1_2_1 - 1 over2 = 1
 c21: + 1 n1_3_1 - 1 over3 = 1
 c22: + 1 n1_4_1 - 1 over4 = 1
 c23: + 1 one = 1
Bounds
 0 <= f1_1 <= 2
 0 <= f1_2 <= 2
 0 <= f1_3 <= 2
 0 <= f1_4 <= 2
 0 <= f1_5 <= 2
 0 <= f1_6 <= 2
 0 <= f1_7 <= 2
 0 <= f1_8 <= 2
 0 <= f1_9 <= 2
 0 <= f1_10 <= 2
 0 <= f1_11 <= 2
 0 <= f1_12 <= 2
 0 <= f1_13 <= 2
 0 <= f1_14 <= 2
 0 <= n1_1_1 <= 2
 0 <= n1_1_2 <= 2
 0 <= n1_2_1 <= 2
 0 <= n1_2_2 <= 2
 0 <= n1_3_1 <= 2
 0 <= n1_3_2 <= 2
 0 <= n1_4_1 <= 2
 0 <= n1_4_2 <= 2
 0 <= over1 <= 2
 0 <= over2 <= 2
 0 <= over3 <= 2
 0 <= over4 <= 2
General
 f1_1
 f1_2
 f1_3
 f1_4
 f1_5
 f1_6
 f1_7
 f1_8
 f1_9
 f1_10
 f1_11
 f1_12
 f1_13
 f1_14
 n1_1_1
 n1_1_2
 n1_2_1
 n1_2_2
 n1_3_1
 n1_3_2
 n1_4_1
 n1_4_2
 over1
 over2
 over3
 over4
End
