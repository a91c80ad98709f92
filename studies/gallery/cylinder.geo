// The channel of Schäfer and Turek's 2D-1. To make its mesh: gmsh -2 cylinder.geo
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 2.2, 0.41};
Disk(2) = {0.2, 0.2, 0, 0.05};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};

// Cells grow with the distance from the cylinder.
Field[1] = MathEval;
Field[1].F = "min(0.1, 0.003 + 0.2 * sqrt((x - 0.2)^2 + (y - 0.2)^2))";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Transfinite Curve{5} = 25;

Physical Curve("inlet") = {2};
Physical Curve("outlet") = {3};
Physical Curve("cylinder") = {5};
Physical Surface("fluid") = {3};
