//! Gmsh's numbers for its kinds of elements, as `gmsh.model.mesh.getElementProperties` gives them.

/// The dimension and the number of nodes of a kind of element, or what it is if not a simplex.
pub(super) fn simplex_kind(kind: i64) -> Result<(usize, usize), String> {
    let from = |first: i64, nodes: &[usize]| nodes[(kind - first) as usize];
    Ok(match kind {
        15 => (0, 1),
        1 => (1, 2),
        8 => (1, 3),
        26..=28 => (1, from(26, &[4, 5, 6])),
        62..=66 => (1, from(62, &[7, 8, 9, 10, 11])),
        2 => (2, 3),
        9 => (2, 6),
        20..=25 => (2, from(20, &[9, 10, 12, 15, 15, 21])),
        42..=46 => (2, from(42, &[28, 36, 45, 55, 66])),
        52..=56 => (2, from(52, &[18, 21, 24, 27, 30])),
        4 => (3, 4),
        11 => (3, 10),
        29..=33 => (3, from(29, &[20, 35, 56, 22, 28])),
        71..=75 => (3, from(71, &[84, 120, 165, 220, 286])),
        79..=83 => (3, from(79, &[34, 40, 46, 52, 58])),
        137 => (3, 16),
        3 | 10 | 16 | 36..=41 | 47..=51 | 57..=61 => return Err("quadrilaterals".into()),
        5 | 12 | 17 | 92..=105 => return Err("hexahedra, whose sides are quadrilaterals".into()),
        6 | 7 | 13 | 14 | 18 | 19 | 90 | 91 | 106..=131 => {
            return Err("prisms or pyramids, which have quadrilaterals for sides".into());
        }
        _ => return Err(format!("elements of the unknown type {kind}")),
    })
}
