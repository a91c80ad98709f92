// Kuehn and Goldstein's annulus. To make its mesh: gmsh -2 annulus.geo
SetFactory("OpenCASCADE");
Circle(1) = {0, 0, 0, 0.625};
Circle(2) = {0, 0, 0, 1.625};
Curve Loop(1) = {2};
Curve Loop(2) = {1};
Plane Surface(1) = {1, 2};
Transfinite Curve{1} = 25;
Transfinite Curve{2} = 41;
Physical Curve("inner") = {1};
Physical Curve("outer") = {2};
Physical Surface("air") = {1};
