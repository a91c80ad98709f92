// A square room with a square heater in its middle.
size = 0.08;
Point(1) = {0, 0, 0, size};     Point(2) = {1, 0, 0, size};
Point(3) = {1, 1, 0, size};     Point(4) = {0, 1, 0, size};
Point(5) = {0.4, 0.4, 0, size/3}; Point(6) = {0.6, 0.4, 0, size/3};
Point(7) = {0.6, 0.6, 0, size/3}; Point(8) = {0.4, 0.6, 0, size/3};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Line(5) = {5, 6}; Line(6) = {6, 7}; Line(7) = {7, 8}; Line(8) = {8, 5};
Curve Loop(1) = {1, 2, 3, 4};
Curve Loop(2) = {5, 6, 7, 8};
Plane Surface(1) = {1, 2};

Physical Curve("heater") = {5, 6, 7, 8};
Physical Curve("windows") = {2, 4};
Physical Surface("air") = {1};
