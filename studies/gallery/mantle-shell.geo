// A ring with the radii of the Earth's mantle. To make its mesh: gmsh -2 mantle-shell.geo
// Each quarter has the same cells, so that the mesh favours none of the four plumes.
Point(1) = {0, 0, 0};
For k In {0:3}
  Point(10 + k) = {1.22*Cos(k*Pi/2), 1.22*Sin(k*Pi/2), 0};
  Point(20 + k) = {2.22*Cos(k*Pi/2), 2.22*Sin(k*Pi/2), 0};
  Line(30 + k) = {10 + k, 20 + k};
EndFor
For k In {0:3}
  next = (k + 1) % 4;
  Circle(10 + k) = {10 + k, 1, 10 + next};
  Circle(20 + k) = {20 + k, 1, 20 + next};
  Curve Loop(1 + k) = {30 + k, 20 + k, -(30 + next), -(10 + k)};
  Plane Surface(1 + k) = {1 + k};
EndFor
Transfinite Curve{10:13, 20:23} = 9;
Transfinite Curve{30:33} = 5;
Transfinite Surface{1:4} Alternate;
Physical Curve("inner") = {10:13};
Physical Curve("outer") = {20:23};
Physical Surface("mantle") = {1:4};
