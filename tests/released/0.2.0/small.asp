% written by gramsat 0.2.0
% instance |{"description":"Synthetic.","alphabet":["work","off"],"length":4,"rows":2,"constraints":[{"regex":"off* work{2,3} off*"},{"demand":{"work":[1,1,1,1]}}],"minimize":[{"costs":{"work":[3,1,2,1]}}]}|
% options 0.2.0 --format asp
{cell(1,1,"work")}.
{cell(1,1,"off")}.
{cell(1,2,"work")}.
{cell(1,2,"off")}.
{cell(1,3,"work")}.
{cell(1,3,"off")}.
{cell(1,4,"work")}.
{cell(1,4,"off")}.
{cell(2,1,"work")}.
{cell(2,1,"off")}.
{cell(2,2,"work")}.
{cell(2,2,"off")}.
{cell(2,3,"work")}.
{cell(2,3,"off")}.
{cell(2,4,"work")}.
{cell(2,4,"off")}.
{aux(17)}.
{aux(18)}.
{aux(19)}.
{aux(20)}.
{aux(21)}.
:- not aux(17).
:- not cell(1,1,"work"), not cell(1,1,"off").
:- not cell(1,2,"work"), not cell(1,2,"off").
:- not cell(1,3,"work"), not cell(1,3,"off").
:- not cell(1,4,"work"), not cell(1,4,"off").
:- not cell(2,1,"work"), not cell(2,1,"off").
:- not cell(2,2,"work"), not cell(2,2,"off").
:- not cell(2,3,"work"), not cell(2,3,"off").
:- not cell(2,4,"work"), not cell(2,4,"off").
:- cell(1,1,"work"), not cell(2,1,"work"), not cell(2,1,"off").
:- not cell(2,1,"work"), not cell(2,1,"off").
:- cell(1,1,"off"), not cell(2,1,"off").
:- not cell(1,1,"work"), not cell(2,1,"off").
:- cell(2,1,"work"), not cell(1,1,"work").
:- cell(2,1,"off"), not cell(1,1,"work"), not cell(1,1,"off").
:- not aux(18), cell(1,1,"work"), not cell(2,1,"off").
:- not aux(18), not cell(2,1,"off").
:- not aux(18), cell(1,1,"off").
:- not aux(18), not cell(1,1,"work").
:- not aux(18), cell(2,1,"work").
:- not aux(18), cell(2,1,"off"), not cell(1,1,"work").
:- aux(18), cell(1,2,"work"), not cell(2,2,"work"), not cell(2,2,"off").
:- aux(18), not cell(2,2,"work"), not cell(2,2,"off").
:- aux(18), cell(1,2,"off"), not cell(2,2,"off").
:- aux(18), not cell(1,2,"work"), not cell(2,2,"off").
:- aux(18), cell(2,2,"work"), not cell(1,2,"work").
:- aux(18), cell(2,2,"off"), not cell(1,2,"work"), not cell(1,2,"off").
:- aux(18), not aux(19), cell(1,2,"work"), not cell(2,2,"off").
:- aux(18), not aux(19), not cell(2,2,"off").
:- aux(18), not aux(19), cell(1,2,"off").
:- aux(18), not aux(19), not cell(1,2,"work").
:- aux(18), not aux(19), cell(2,2,"work").
:- aux(18), not aux(19), cell(2,2,"off"), not cell(1,2,"work").
:- aux(19), cell(1,3,"work"), not cell(2,3,"work"), not cell(2,3,"off").
:- aux(19), not cell(2,3,"work"), not cell(2,3,"off").
:- aux(19), cell(1,3,"off"), not cell(2,3,"off").
:- aux(19), not cell(1,3,"work"), not cell(2,3,"off").
:- aux(19), cell(2,3,"work"), not cell(1,3,"work").
:- aux(19), cell(2,3,"off"), not cell(1,3,"work"), not cell(1,3,"off").
:- aux(19), not aux(20), cell(1,3,"work"), not cell(2,3,"off").
:- aux(19), not aux(20), not cell(2,3,"off").
:- aux(19), not aux(20), cell(1,3,"off").
:- aux(19), not aux(20), not cell(1,3,"work").
:- aux(19), not aux(20), cell(2,3,"work").
:- aux(19), not aux(20), cell(2,3,"off"), not cell(1,3,"work").
:- aux(20), cell(1,4,"work"), not cell(2,4,"work"), not cell(2,4,"off").
:- aux(20), not cell(2,4,"work"), not cell(2,4,"off").
:- aux(20), cell(1,4,"off"), not cell(2,4,"off").
:- aux(20), not cell(1,4,"work"), not cell(2,4,"off").
:- aux(20), cell(2,4,"work"), not cell(1,4,"work").
:- aux(20), cell(2,4,"off"), not cell(1,4,"work"), not cell(1,4,"off").
:- aux(20), not aux(21), cell(1,4,"work"), not cell(2,4,"off").
:- aux(20), not aux(21), not cell(2,4,"off").
:- aux(20), not aux(21), cell(1,4,"off").
:- aux(20), not aux(21), not cell(1,4,"work").
:- aux(20), not aux(21), cell(2,4,"work").
:- aux(20), not aux(21), cell(2,4,"off"), not cell(1,4,"work").
:- #sum { -1,1 : cell(1,1,"work"); -1,2 : cell(1,1,"off") } < -1.
:- #sum { -1,1 : cell(1,2,"work"); -1,2 : cell(1,2,"off") } < -1.
:- #sum { -1,1 : cell(1,3,"work"); -1,2 : cell(1,3,"off") } < -1.
:- #sum { -1,1 : cell(1,4,"work"); -1,2 : cell(1,4,"off") } < -1.
:- #sum { -1,1 : cell(2,1,"work"); -1,2 : cell(2,1,"off") } < -1.
:- #sum { -1,1 : cell(2,2,"work"); -1,2 : cell(2,2,"off") } < -1.
:- #sum { -1,1 : cell(2,3,"work"); -1,2 : cell(2,3,"off") } < -1.
:- #sum { -1,1 : cell(2,4,"work"); -1,2 : cell(2,4,"off") } < -1.
:- #sum { 1,1 : cell(1,1,"work"); 1,2 : cell(2,1,"work") } < 1.
:- #sum { 1,1 : cell(1,2,"work"); 1,2 : cell(2,2,"work") } < 1.
:- #sum { 1,1 : cell(1,3,"work"); 1,2 : cell(2,3,"work") } < 1.
:- #sum { 1,1 : cell(1,4,"work"); 1,2 : cell(2,4,"work") } < 1.
{gate(1,0)} :- cell(1,4,"work").
node(1,9) :- gate(1,0).
{gate(1,1)} :- cell(1,4,"off").
node(1,9) :- gate(1,1).
{gate(1,2)} :- cell(1,3,"work"), cell(1,4,"work").
node(1,10) :- gate(1,2).
{gate(1,3)} :- cell(1,3,"work"), node(1,9).
node(1,11) :- gate(1,3).
{gate(1,4)} :- cell(1,3,"off"), cell(1,4,"off").
node(1,12) :- gate(1,4).
{gate(1,5)} :- cell(1,3,"work"), cell(1,4,"off").
node(1,13) :- gate(1,5).
{gate(1,6)} :- node(1,12).
node(1,13) :- gate(1,6).
{gate(1,7)} :- cell(1,2,"work"), node(1,11).
node(1,14) :- gate(1,7).
{gate(1,8)} :- cell(1,2,"off"), node(1,10).
node(1,15) :- gate(1,8).
{gate(1,9)} :- node(1,14).
node(1,15) :- gate(1,9).
{gate(1,10)} :- cell(1,2,"work"), node(1,13).
node(1,16) :- gate(1,10).
{gate(1,11)} :- cell(1,1,"work"), node(1,16).
node(1,17) :- gate(1,11).
{gate(1,12)} :- cell(1,1,"off"), node(1,15).
node(1,18) :- gate(1,12).
{gate(1,13)} :- node(1,17).
node(1,18) :- gate(1,13).
:- not node(1,18).
:- cell(1,1,"work"), not gate(1,11).
:- cell(1,1,"off"), not gate(1,12).
:- cell(1,2,"work"), not gate(1,7), not gate(1,10).
:- cell(1,2,"off"), not gate(1,8).
:- cell(1,3,"work"), not gate(1,2), not gate(1,3), not gate(1,5).
:- cell(1,3,"off"), not gate(1,4).
:- cell(1,4,"work"), not gate(1,0), not gate(1,2).
:- cell(1,4,"off"), not gate(1,1), not gate(1,4), not gate(1,5).
:- node(1,9), not gate(1,3).
:- node(1,10), not gate(1,8).
:- node(1,11), not gate(1,7).
:- node(1,12), not gate(1,6).
:- node(1,13), not gate(1,10).
:- node(1,14), not gate(1,9).
:- node(1,15), not gate(1,12).
:- node(1,16), not gate(1,11).
:- node(1,17), not gate(1,13).
{gate(2,0)} :- cell(2,4,"work").
node(2,9) :- gate(2,0).
{gate(2,1)} :- cell(2,4,"off").
node(2,9) :- gate(2,1).
{gate(2,2)} :- cell(2,3,"work"), cell(2,4,"work").
node(2,10) :- gate(2,2).
{gate(2,3)} :- cell(2,3,"work"), node(2,9).
node(2,11) :- gate(2,3).
{gate(2,4)} :- cell(2,3,"off"), cell(2,4,"off").
node(2,12) :- gate(2,4).
{gate(2,5)} :- cell(2,3,"work"), cell(2,4,"off").
node(2,13) :- gate(2,5).
{gate(2,6)} :- node(2,12).
node(2,13) :- gate(2,6).
{gate(2,7)} :- cell(2,2,"work"), node(2,11).
node(2,14) :- gate(2,7).
{gate(2,8)} :- cell(2,2,"off"), node(2,10).
node(2,15) :- gate(2,8).
{gate(2,9)} :- node(2,14).
node(2,15) :- gate(2,9).
{gate(2,10)} :- cell(2,2,"work"), node(2,13).
node(2,16) :- gate(2,10).
{gate(2,11)} :- cell(2,1,"work"), node(2,16).
node(2,17) :- gate(2,11).
{gate(2,12)} :- cell(2,1,"off"), node(2,15).
node(2,18) :- gate(2,12).
{gate(2,13)} :- node(2,17).
node(2,18) :- gate(2,13).
:- not node(2,18).
:- cell(2,1,"work"), not gate(2,11).
:- cell(2,1,"off"), not gate(2,12).
:- cell(2,2,"work"), not gate(2,7), not gate(2,10).
:- cell(2,2,"off"), not gate(2,8).
:- cell(2,3,"work"), not gate(2,2), not gate(2,3), not gate(2,5).
:- cell(2,3,"off"), not gate(2,4).
:- cell(2,4,"work"), not gate(2,0), not gate(2,2).
:- cell(2,4,"off"), not gate(2,1), not gate(2,4), not gate(2,5).
:- node(2,9), not gate(2,3).
:- node(2,10), not gate(2,8).
:- node(2,11), not gate(2,7).
:- node(2,12), not gate(2,6).
:- node(2,13), not gate(2,10).
:- node(2,14), not gate(2,9).
:- node(2,15), not gate(2,12).
:- node(2,16), not gate(2,11).
:- node(2,17), not gate(2,13).
#minimize { 3,1 : cell(1,1,"work"); 1,2 : cell(1,2,"work"); 2,3 : cell(1,3,"work"); 1,4 : cell(1,4,"work"); 3,5 : cell(2,1,"work"); 1,6 : cell(2,2,"work"); 2,7 : cell(2,3,"work"); 1,8 : cell(2,4,"work"); 0,9 : aux(17); 0,10 : aux(17) }.
#defined cell/3.
#show cell/3.
