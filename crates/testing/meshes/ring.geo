// The annulus between the radii 0.625 and 1.625. ring.msh is `gmsh -2 -order 2 ring.geo`.
SetFactory("OpenCASCADE");
Circle(1) = {0, 0, 0, 0.625};
Circle(2) = {0, 0, 0, 1.625};
Curve Loop(1) = {2};
Curve Loop(2) = {1};
Plane Surface(1) = {1, 2};
Transfinite Curve{1} = 11;
Transfinite Curve{2} = 19;
Physical Curve("inner") = {1};
Physical Curve("outer") = {2};
Physical Surface("fluid") = {1};
