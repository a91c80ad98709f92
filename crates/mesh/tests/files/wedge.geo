// A right triangle of area 1, and the prism of height 1 over it if `-setnumber solid 1` is given.
// The .msh files are Gmsh's: -format msh22 or msh41, with -bin, -order 2 or -save_parametric.
// The `parts`, `piece` and `reversed` files have the groups -7 and -20 for "floor" and "again".
// The `parts` have three partitions with ghost cells, in format 2.2 under Mesh.PartitionOldStyleMsh2 = 0,
// and the `piece` is the first of their files under Mesh.PartitionSplitMeshFiles.
DefineConstant[solid = 0];
Point(1) = {0, 0, 0, 0.7}; Point(2) = {2, 0, 0, 0.7}; Point(3) = {0, 1, 0, 0.7};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 1};
Curve Loop(1) = {1, 2, 3};
Plane Surface(1) = {1};
If (solid)
  parts[] = Extrude {0, 0, 1} { Surface{1}; };
  Physical Surface("floor", 7) = {parts[2]};
  Physical Surface(9) = {parts[2], parts[4]};
  Physical Volume("fluid") = {parts[1]};
  Physical Volume("again") = {parts[1]};
Else
  Physical Curve("floor", 7) = {1};
  Physical Curve(9) = {1, -3};
  Physical Surface("fluid") = {1};
  Physical Surface("again") = {1};
EndIf
