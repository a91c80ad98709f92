// A quarter of two rings. Its two arcs have two segments each, and its outer wall is a roof with a
// true ridge. sector.msh is `gmsh -2 sector.geo`.
Point(1) = {0, 0, 0};
Point(2) = {0.5, 0, 0}; Point(3) = {0, 0.5, 0};
Point(4) = {1, 0, 0}; Point(5) = {0, 1, 0};
Point(6) = {2, 0, 0}; Point(7) = {1.4, 1.4, 0}; Point(8) = {0, 2, 0};
Circle(1) = {2, 1, 3}; Circle(2) = {4, 1, 5};
Line(3) = {6, 7}; Line(4) = {7, 8};
Line(5) = {2, 4}; Line(6) = {4, 6}; Line(7) = {3, 5}; Line(8) = {5, 8};
Transfinite Curve{1:8} = 3;
Curve Loop(1) = {5, 2, -7, -1}; Plane Surface(1) = {1};
Curve Loop(2) = {6, 3, 4, -8, -2}; Plane Surface(2) = {2};
Physical Curve("inner") = {1};
Physical Curve("outer") = {3, 4};
Physical Surface("sleeve") = {1};
Physical Surface("air") = {2};
