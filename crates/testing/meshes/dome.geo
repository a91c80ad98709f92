// The unit ball above y = -0.3. dome.msh is `gmsh -3 -order 2 dome.geo`.
SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 0, 1};
Box(2) = {-2, -2.3, -2, 4, 2, 4};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
base() = Surface In BoundingBox{-2, -0.31, -2, 2, -0.29, 2};
roof() = Surface{:};
roof() -= base();
Mesh.MeshSizeMin = 0.6;
Mesh.MeshSizeMax = 0.6;
Physical Surface("floor") = base();
Physical Surface("roof") = roof();
Physical Volume("fluid") = {3};
