//! Gmsh's mesh files: formats 2.2 and 4.1, as text or binary.

mod cursor;
mod sections;

use std::collections::{BTreeSet, HashMap};

use cursor::Cursor;
use sections::{Contents, Element};

use crate::Unstructured;
use crate::soup::{Soup, UNUSED};
use crate::unstructured::Group;

/// A cell whose volume is below this share of its longest edge's cube, or square, has none.
const FLAT: f64 = 1e-12;

/// Why a file cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}{cause}", place.as_ref().map_or(String::new(), |place| format!("{place}: ")))]
pub struct GmshError {
    place: Option<String>,
    cause: String,
}

impl GmshError {
    fn whole(cause: impl Into<String>) -> Self {
        Self { place: None, cause: cause.into() }
    }

    fn in_element(element: &Element, cause: impl Into<String>) -> Self {
        Self { place: Some(format!("element {}", element.tag)), cause: cause.into() }
    }

    fn not_a_mesh() -> Self {
        Self::whole(
            "this is not a Gmsh mesh, which starts with $MeshFormat; a .geo file is a geometry, which `gmsh -2` or `gmsh -3` meshes",
        )
    }
}

/// A mesh file's contents.
#[non_exhaustive]
pub struct GmshFile {
    /// The cells of the highest dimension, with the physical groups on their boundary as walls.
    pub mesh: Unstructured,
    /// Where that may not be what the file's author meant.
    pub notes: Vec<String>,
}

impl GmshFile {
    /// Reads a file's bytes.
    pub fn read(bytes: &[u8]) -> Result<Self, GmshError> {
        let contents = Contents::read(&mut Cursor::new(bytes))?;
        let no_cells = || {
            GmshError::whole(
                "the file has no triangles or tetrahedra; if it has physical groups, Gmsh saves only their elements, so put the domain in one too",
            )
        };
        let dimension =
            [3, 2].into_iter().find(|&k| !contents.elements[k].is_empty()).ok_or_else(no_cells)?;

        let mut numbers = HashMap::with_capacity(contents.nodes.len());
        if let Some((_, (tag, _))) = (0..)
            .zip(&contents.nodes)
            .find(|(number, (tag, _))| numbers.insert(*tag, *number).is_some())
        {
            return Err(GmshError::whole(format!("node {tag} is given twice")));
        }
        let vertices = |element: &Element, count: usize| {
            let mut vertices = [UNUSED; 4];
            for (vertex, tag) in vertices.iter_mut().zip(&element.corners[..count]) {
                *vertex = *numbers.get(tag).ok_or_else(|| {
                    GmshError::in_element(element, format!("its node {tag} is not in the file"))
                })?;
            }
            Ok(vertices)
        };

        let mut soup = Soup {
            dimension,
            points: contents.nodes.iter().map(|node| node.1).collect(),
            ..Soup::default()
        };
        for element in &contents.elements[dimension] {
            soup.cells.push(vertices(element, dimension + 1)?);
        }
        check_cells(&soup, &contents.elements[dimension])?;

        let facets = &contents.elements[dimension - 1];
        let groups = wall_groups(&contents, dimension - 1);
        for facet in facets {
            let [a, b, c, _] = vertices(facet, dimension)?;
            let index =
                |number: &i64| groups.partition_point(|group| group.number < *number) as u32;
            soup.facets.extend(
                contents
                    .groups_of(facet, dimension - 1)
                    .iter()
                    .map(|number| ([a, b, c], index(number))),
            );
        }
        let mut notes = contents.notes(&groups, dimension - 1);
        let mesh = Unstructured::new(soup, groups).map_err(GmshError::whole)?;
        notes.extend(mesh.seam().map(|point| {
            format!("the cells that meet at {point:?} do not share their nodes, so a wall runs between them; in Gmsh, `Coherence` joins them")
        }));
        notes.extend(Some(mesh.part_count()).filter(|&count| count > 1).map(|count| {
            format!("the mesh is in {count} parts that do not touch, and the pressure's mean and the balances of mass and heat are taken over all; give each part a study of its own")
        }));
        Ok(Self { mesh, notes })
    }
}

impl Contents {
    fn notes(&self, groups: &[Group], dimension: usize) -> Vec<String> {
        let curved = "the cells are of second or higher order, and only their corners are used";
        let periodic = "periodic links are ignored: every part of the boundary is a wall";
        let renamed = groups.iter().find_map(|Group { number, name }| {
            let given = self
                .names
                .get(&(dimension, *number))
                .filter(|given| !given.is_empty() && *given != name)?;
            Some(format!(
                "two groups are called `{given}`, so the second goes by its number, {number}"
            ))
        });
        let facts = [(self.is_curved, curved), (self.is_periodic, periodic)];
        facts.into_iter().filter(|fact| fact.0).map(|fact| fact.1.into()).chain(renamed).collect()
    }

    fn groups_of<'a>(&'a self, element: &'a Element, dimension: usize) -> &'a [i64] {
        match element.owner {
            entity if self.is_version_4 => {
                self.entities.get(&(dimension, entity)).map_or(&[], Vec::as_slice)
            }
            0 => &[],
            _ => std::slice::from_ref(&element.owner),
        }
    }
}

/// The groups of facets, by rising number. Of two with one name, the second goes by its number.
fn wall_groups(contents: &Contents, dimension: usize) -> Vec<Group> {
    let numbers: BTreeSet<i64> = contents.elements[dimension]
        .iter()
        .flat_map(|facet| contents.groups_of(facet, dimension))
        .copied()
        .collect();
    let mut taken = BTreeSet::new();
    let mut name = |number: i64| {
        contents
            .names
            .get(&(dimension, number))
            .filter(|name| !name.is_empty() && taken.insert(*name))
            .cloned()
    };
    numbers
        .into_iter()
        .map(|number| Group { number, name: name(number).unwrap_or(number.to_string()) })
        .collect()
}

fn check_cells(soup: &Soup, elements: &[Element]) -> Result<(), GmshError> {
    let (dimension, plane) = (soup.dimension, soup.points[soup.cells[0][0] as usize][2]);
    for (cell, element) in soup.cells.iter().zip(elements) {
        let corner = |k: usize| soup.points[cell[k] as usize];
        let size = (1..=dimension)
            .flat_map(|k| (0..3).map(move |axis| (corner(k)[axis] - corner(0)[axis]).abs()))
            .fold(0.0, f64::max);
        if dimension == 2 && (0..3).any(|k| (corner(k)[2] - plane).abs() > 1e-6 * size) {
            let cause = "the triangles do not lie in one plane z = constant; for a 3D domain, mesh its volume and put that in a physical group";
            return Err(GmshError::in_element(element, cause));
        }
        if soup.volume(cell) <= FLAT * size.powi(dimension as i32) {
            return Err(GmshError::in_element(
                element,
                format!("the cell at {:?} has no volume", &corner(0)[..dimension]),
            ));
        }
    }
    Ok(())
}
