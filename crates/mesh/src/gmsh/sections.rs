//! The sections of formats 2.2 and 4.1.

use std::collections::HashMap;

use super::cursor::Cursor;
use super::error::GmshError;
use super::kinds::simplex_kind;

/// Each facet is listed once for each of its groups.
const MOST_GROUPS: usize = 100;

/// The edges of a second-order cell, in the order of their nodes. A triangle has the first three.
const EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [2, 0], [3, 0], [3, 2], [3, 1]];

type Read = Result<(), GmshError>;

/// A simplex, by the tags of its corners.
pub(super) struct FileElement {
    pub tag: u64,
    pub corners: [u64; 4],
    /// Its physical group in format 2.2, and its entity in format 4.1.
    pub owner: i64,
    /// Its partition, which is zero in a mesh that has none.
    pub partition: i64,
}

#[derive(Default)]
pub(super) struct Contents {
    pub is_version_4: bool,
    /// The names of the physical groups, by dimension and number.
    pub names: HashMap<(usize, i64), String>,
    /// The physical groups of each entity, by its dimension and tag.
    pub entities: HashMap<(usize, i64), Vec<i64>>,
    /// The partition of each entity that has one, by its dimension and tag.
    partitions: HashMap<(usize, i64), i64>,
    /// The partition of each entity that holds copies of the cells around one, by its tag.
    ghosts: HashMap<i64, i64>,
    pub nodes: Vec<(u64, [f64; 3])>,
    /// In format 4.1, the dimension of the point, curve, surface or volume that each node lies
    /// within.
    pub node_dimensions: Vec<i64>,
    /// The elements of each dimension.
    pub elements: [Vec<FileElement>; 4],
    /// The tags of the two ends and of the middle of each second-order edge, for each dimension.
    pub middles: [Vec<[u64; 3]>; 4],
    /// Whether some element of each dimension has an order above the second.
    pub is_beyond_quadratic: [bool; 4],
    pub is_curved: bool,
    pub is_periodic: bool,
}

impl Contents {
    pub fn read(cursor: &mut Cursor) -> Result<Self, GmshError> {
        let (mut contents, mut has_format) = (Self::default(), false);
        while let word @ [_, ..] = cursor.word() {
            let Some(section) =
                word.strip_prefix(b"$").and_then(|name| std::str::from_utf8(name).ok())
            else {
                return Err(if has_format {
                    cursor.error("expected a section, such as $Nodes")
                } else {
                    cursor.not_a_mesh()
                });
            };
            cursor.section = section;
            cursor.line();
            match section {
                // Gmsh appends a view as a whole file, with a copy of the mesh.
                "MeshFormat" if !contents.nodes.is_empty() && cursor.has_view_ahead() => break,
                "MeshFormat" => has_format = contents.format(cursor).map(|()| true)?,
                "Comments" => {}
                _ if !has_format => return Err(cursor.not_a_mesh()),
                "PhysicalNames" => contents.physical_names(cursor)?,
                "Entities" if contents.is_version_4 => contents.entities(cursor, false)?,
                "PartitionedEntities" => contents.partitioned_entities(cursor)?,
                "Nodes" if contents.is_version_4 => contents.node_blocks(cursor)?,
                "Nodes" | "ParametricNodes" => contents.node_list(cursor)?,
                "Periodic" => contents.is_periodic = true,
                "Elements" if contents.is_version_4 => contents.element_blocks(cursor)?,
                "Elements" => contents.element_list(cursor)?,
                _ => {}
            }
            cursor.end_section(!matches!(
                section,
                "MeshFormat" | "PhysicalNames" | "Nodes" | "ParametricNodes" | "Elements"
            ))?;
        }
        contents.join_partitioned_groups();
        if has_format { Ok(contents) } else { Err(cursor.not_a_mesh()) }
    }

    fn format(&mut self, cursor: &mut Cursor) -> Read {
        let version: f64 = cursor.parsed("a version")?;
        self.is_version_4 = version == 4.1;
        if !self.is_version_4 && !(2.0..=2.2).contains(&version) {
            return Err(cursor.error(format!(
                "format {version} cannot be read; save the mesh in format 4.1 or 2.2"
            )));
        }
        let (kind, width): (u8, usize) = (cursor.parsed("0 or 1")?, cursor.parsed("a size")?);
        if kind == 1 {
            cursor.line();
            (cursor.is_binary, cursor.is_binary_file, cursor.size_width) =
                (true, true, if self.is_version_4 { width } else { 4 });
            cursor.is_big_endian = cursor.int()? != 1;
        }
        Ok(())
    }

    fn physical_names(&mut self, cursor: &mut Cursor) -> Read {
        for _ in 0..cursor.parsed::<u64>("a count")? {
            let dimension = cursor.parsed("a dimension")?;
            // A minus sign only reverses a group's elements.
            let number = cursor.parsed::<i64>("a group's number")?.saturating_abs();
            let bytes = cursor.line();
            // Gmsh writes a name's bytes as it got them, which on Windows may be Latin-1.
            let name = std::str::from_utf8(bytes).map_or_else(
                |_| bytes.iter().map(|&byte| char::from(byte)).collect(),
                String::from,
            );
            // Gmsh does not escape the quotes in a name, so only the outer pair goes.
            let unquoted = name.strip_prefix('"').and_then(|name| name.strip_suffix('"'));
            let name = unquoted.unwrap_or(&name);
            let known = self.names.entry((dimension, number)).or_insert_with(|| name.into());
            if known != name {
                return Err(cursor.error(format!(
                    "`{known}` and `{name}` are both the group {number}, since a sign only reverses a group; give each its own number"
                )));
            }
        }
        Ok(())
    }

    /// With `Mesh.PartitionOldStyleMsh2 = 0`, format 2.2 splits each group by partition, and gives
    /// the parts names such as `_part{2}_physical{7}_dim{1}`.
    fn join_partitioned_groups(&mut self) {
        let mut wholes = HashMap::new();
        self.names.retain(|&key, name| {
            let whole = whole_group(name);
            wholes.extend(whole.map(|number| (key, number)));
            whole.is_none()
        });
        for (dimension, elements) in self.elements.iter_mut().enumerate() {
            for element in elements.iter_mut().filter(|_| !self.is_version_4) {
                element.owner = *wholes.get(&(dimension, element.owner)).unwrap_or(&element.owner);
            }
        }
    }

    fn partitioned_entities(&mut self, cursor: &mut Cursor) -> Read {
        let partition_count = cursor.size()?;
        for _ in 0..cursor.size()? {
            self.ghosts.insert(cursor.int()?, cursor.int()?);
        }
        self.entities(cursor, true)?;
        if partition_count == 1 {
            self.partitions.clear();
        }
        Ok(())
    }

    fn entities(&mut self, cursor: &mut Cursor, are_partitioned: bool) -> Read {
        let counts = [cursor.size()?, cursor.size()?, cursor.size()?, cursor.size()?];
        let tags = |cursor: &mut Cursor| {
            (0..cursor.size()?)
                .map(|_| cursor.int().map(i64::saturating_abs))
                .collect::<Result<Vec<_>, _>>()
        };
        for (dimension, count) in counts.into_iter().enumerate() {
            for _ in 0..count {
                let key = (dimension, cursor.int()?);
                let mut is_cut = false;
                if are_partitioned {
                    let [parent_dimension, _] = [cursor.int()?, cursor.int()?];
                    is_cut = parent_dimension != dimension as i64;
                    self.partitions.extend(tags(cursor)?.first().map(|&first| (key, first)));
                }
                (0..if dimension == 0 { 3 } else { 6 })
                    .try_for_each(|_| cursor.float().map(drop))?;
                let groups = tags(cursor)?;
                if groups.len() > MOST_GROUPS {
                    return Err(cursor.error(format!(
                        "an entity is in more physical groups than the limit of {MOST_GROUPS}"
                    )));
                }
                // A cut between partitions lists the groups of the cells that it runs between.
                self.entities.insert(key, if is_cut { vec![] } else { groups });
                if dimension > 0 {
                    tags(cursor)?;
                }
            }
        }
        Ok(())
    }

    fn node(&mut self, cursor: &mut Cursor, tag: u64) -> Read {
        let point = [cursor.float()?, cursor.float()?, cursor.float()?];
        if !point.iter().all(|coordinate| coordinate.abs() < 1e30) {
            return Err(cursor.error(format!(
                "node {tag} has a coordinate that is not finite, or absurdly large"
            )));
        }
        self.nodes.push((tag, point));
        Ok(())
    }

    fn node_list(&mut self, cursor: &mut Cursor) -> Read {
        let count: u64 = cursor.parsed("a count")?;
        cursor.line();
        for _ in 0..count {
            cursor.size().and_then(|tag| self.node(cursor, tag))?;
            if cursor.section == "ParametricNodes" {
                // A node in a volume has no parametric coordinates in this format.
                let [dimension, _] = [cursor.int()?, cursor.int()?];
                (0..dimension % 3).try_for_each(|_| cursor.float().map(drop))?;
            }
        }
        Ok(())
    }

    fn node_blocks(&mut self, cursor: &mut Cursor) -> Read {
        let [blocks, ..] = [cursor.size()?, cursor.size()?, cursor.size()?, cursor.size()?];
        for _ in 0..blocks {
            let [dimension, _, is_parametric] = [cursor.int()?, cursor.int()?, cursor.int()?];
            for tag in (0..cursor.size()?).map(|_| cursor.size()).collect::<Result<Vec<_>, _>>()? {
                self.node(cursor, tag)?;
                self.node_dimensions.push(dimension);
                (0..if is_parametric == 0 { 0 } else { dimension })
                    .try_for_each(|_| cursor.float().map(drop))?;
            }
        }
        Ok(())
    }

    /// Reads an element's nodes, of which the corners come first.
    fn element(
        &mut self,
        cursor: &mut Cursor,
        kind: i64,
        tag: u64,
        [owner, partition]: [i64; 2],
    ) -> Read {
        let (dimension, nodes) = simplex_kind(kind).map_err(|shape| {
            cursor.error(format!("the mesh has {shape}; natconv needs triangles or tetrahedra"))
        })?;
        let mut corners = [0; 4];
        let quadratic = (dimension + 1) * (dimension + 2) / 2;
        for k in 0..nodes {
            let node = cursor.size()?;
            if k <= dimension {
                corners[k] = node;
            } else if nodes == quadratic {
                let [a, b] = EDGES[k - dimension - 1];
                self.middles[dimension].push([corners[a], corners[b], node]);
            }
        }
        self.is_beyond_quadratic[dimension] |= nodes > quadratic;
        self.is_curved |= nodes > dimension + 1;
        self.elements[dimension].push(FileElement { tag, corners, owner, partition });
        Ok(())
    }

    fn element_list(&mut self, cursor: &mut Cursor) -> Read {
        let mut left: u64 = cursor.parsed("a count")?;
        cursor.line();
        while left > 0 {
            // A binary file gives the kind and the number of tags once for a run of elements.
            let run = if cursor.is_binary {
                Some((cursor.int()?, cursor.size()?, cursor.size()?))
            } else {
                None
            };
            for _ in 0..run.map_or(1, |run| run.1).min(left) {
                let tag = cursor.size()?;
                let (kind, tag_count) = if let Some((kind, _, tags)) = run {
                    (kind, tags)
                } else {
                    (cursor.int()?, cursor.size()?)
                };
                // The group, the entity, the number of partitions, and the first of those.
                let mut tags = [0; 4];
                for place in 0..tag_count {
                    let value = cursor.int()?;
                    if place < 4 {
                        tags[place as usize] = value;
                    }
                }
                self.element(cursor, kind, tag, [tags[0].saturating_abs(), tags[3]])?;
                left -= 1;
            }
        }
        Ok(())
    }

    fn element_blocks(&mut self, cursor: &mut Cursor) -> Read {
        let [blocks, ..] = [cursor.size()?, cursor.size()?, cursor.size()?, cursor.size()?];
        for _ in 0..blocks {
            let [dimension, entity, kind] = [cursor.int()?, cursor.int()?, cursor.int()?];
            let own = self.partitions.get(&(dimension as usize, entity));
            let partition = own.or(self.ghosts.get(&entity)).copied().unwrap_or(0);
            (0..cursor.size()?).try_for_each(|_| {
                cursor.size().and_then(|tag| self.element(cursor, kind, tag, [entity, partition]))
            })?;
        }
        Ok(())
    }
}

/// The number of the group that a name such as `_part{2}_physical{7}_dim{1}` is a part of. It is
/// zero for a cut, which lies in several partitions.
fn whole_group(name: &str) -> Option<i64> {
    let (partitions, rest) = name.strip_prefix("_part{")?.split_once("}_physical{")?;
    let number: i64 = rest.split_once('}')?.0.parse().ok()?;
    Some(if partitions.contains(',') { 0 } else { number.saturating_abs() })
}
