//! Format detection, which names what a file is when it does not start with `$MeshFormat`.

/// This many bytes hold the heading of any format that is known here.
const HEAD: usize = 512;

/// What the file seems to be, and how to get a mesh that can be read.
pub(super) fn describe(bytes: &[u8]) -> String {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(HEAD)]);
    let head = head.trim_start();
    let first_line: Vec<&str> = head.lines().next().unwrap_or("").split_whitespace().collect();
    let starts = |openings: &[&str]| openings.iter().any(|opening| head.starts_with(opening));
    let convert = |format: &str| {
        format!(
            "this is {format}, not a Gmsh mesh; convert it with Gmsh or meshio, to format 4.1 or 2.2"
        )
    };
    if head.is_empty() {
        "the file is empty".into()
    } else if starts(&["$NOD", "$NOE"]) {
        "format 1 cannot be read; save the mesh in format 4.1 or 2.2".into()
    } else if starts(&["("]) {
        "this is an ANSYS .msh, which meshio writes by default; use file_format=\"gmsh\"".into()
    } else if starts(&["version https://git-lfs"]) {
        "this is a Git LFS pointer; `git lfs pull` fetches the mesh".into()
    } else if bytes.starts_with(b"\x1f\x8b") || bytes.starts_with(b"PK\x03\x04") {
        "this is a compressed file; unpack it".into()
    } else if starts(&["# vtk"]) || head.contains("<VTKFile") {
        convert("a VTK file")
    } else if starts(&["MeshVersionFormatted"]) {
        convert("a Medit mesh")
    } else if first_line.len() == 3 && first_line.iter().all(|word| word.parse::<u64>().is_ok()) {
        convert("a FreeFem++ mesh")
    } else if starts(&["solid", "ISO-10303"]) {
        "this is a geometry, not a Gmsh mesh; mesh it with `gmsh -2` or `gmsh -3`".into()
    } else {
        "this is not a Gmsh mesh, which starts with $MeshFormat; a .geo file is a geometry, which `gmsh -2` or `gmsh -3` meshes".into()
    }
}
