//! The keys `mesh` and `levels`.

use std::ops::RangeInclusive;

use natconv_mesh::{BoxDomain, Diagonals, Domain};

use super::entry::{Entry, Section};
use super::mesh_files::MeshFiles;
use super::scope::Scope;
use crate::mistake::{Mistake, Together, every};

const STRONGEST_GRADING: f64 = 1000.0;
/// From nanometres to gigametres, which keeps volumes far from overflow.
const SCALES: RangeInclusive<f64> = 1e-12..=1e12;

/// A study's mesh on every level.
pub(super) enum Meshes {
    /// Level n cuts each edge of this into n parts.
    Base(Domain),
    /// The levels 1, 2, 3…
    Series(Vec<Domain>),
}

impl Meshes {
    pub fn read(study: &Section, scope: &Scope, files: &MeshFiles) -> Result<Self, Mistake> {
        let entry = study.require("mesh")?;
        if !entry.is_map() {
            let has_ending = entry.text().is_ok_and(|text| text.contains('.'));
            let dimension = entry.choice(&[("square", 2), ("cube", 3)]);
            let dimension = dimension.map_err(|mistake| {
                if has_ending {
                    mistake.help("name a mesh file as `mesh: {file: a.msh}`")
                } else {
                    mistake
                }
            })?;
            return Ok(Self::Base(BoxDomain::unit(dimension).into()));
        }
        let mesh = entry.section()?;
        let scale = mesh
            .optional("scale", |entry| match scope.number(entry)? {
                scale if SCALES.contains(&scale) => Ok(scale),
                scale => Err(entry.mistake(format!(
                    "must be within the limits of 1e-12 and 1e12, and is {scale}"
                ))),
            })?
            .unwrap_or(1.0);
        let Some(named) = mesh.get("file").or(mesh.get("files")) else {
            let mut domain = read_box(&mesh, scope)?;
            domain.ranges =
                domain.ranges.iter().map(|range| range.map(|end| scale * end)).collect();
            return Ok(Self::Base(domain.into()));
        };
        if let Some(other) =
            mesh.entries.iter().find(|other| ![named.name, "scale"].contains(&other.name))
        {
            return Err(
                other.key_mistake(format!("`{}` cannot stand beside `{}`", other.name, named.name))
            );
        }
        let walls = study
            .optional("boundary", Entry::section)?
            .map_or(vec![], |walls| walls.entries.iter().map(|wall| wall.name).collect());
        let load = |entry: &Entry| Ok(Domain::Refined(files.load(entry, &walls, scale)?, 0));
        if named.name == "file" {
            return load(named).map(Self::Base);
        }
        let items = named.items()?;
        let series = every(items.iter().map(load))?;
        for (pair, entry) in series.windows(2).zip(&items[1..]) {
            if pair[0].dimension() != pair[1].dimension() {
                return Err(entry.mistake("this mesh has another dimension than the one before it"));
            } else if pair[1].h() >= pair[0].h() {
                return Err(entry
                    .mistake("this mesh is no finer than the one before it")
                    .help("list the files from coarse to fine"));
            }
        }
        Ok(Self::Series(series))
    }

    /// Each mesh that was given, as it was given.
    pub fn given(&self) -> &[Domain] {
        match self {
            Self::Base(domain) => std::slice::from_ref(domain),
            Self::Series(domains) => domains,
        }
    }

    /// `entry` is what to blame if there is no such level.
    pub fn at_level(&self, level: usize, entry: &Entry) -> Result<Domain, Mistake> {
        match self {
            Self::Base(domain) => domain.at_level(level).ok_or_else(|| {
                entry.mistake("the levels of a mesh file are powers of two: 1, 2, 4…")
            }),
            Self::Series(domains) => domains.get(level - 1).cloned().ok_or_else(|| {
                entry.mistake(format!("the files are the levels 1 to {}", domains.len()))
            }),
        }
    }
}

fn read_box(mesh: &Section, scope: &Scope) -> Result<BoxDomain, Mistake> {
    let ranges = mesh.require("box")?;
    let ranges = match every(ranges.items()?.iter().map(|range| read_range(range, scope)))? {
        list if (2..=3).contains(&list.len()) => list,
        _ => return Err(ranges.mistake("a box has two ranges, or three")),
    };
    let unit = BoxDomain::unit(ranges.len());
    let bricks = mesh.optional("cells", |cells| {
        every(cells.components(ranges.len())?.iter().map(|n| scope.count(n)))
    });
    let diagonals = mesh.optional("diagonals", |entry| {
        match entry
            .choice(&[("parallel", Diagonals::Parallel), ("alternating", Diagonals::Alternating)])?
        {
            Diagonals::Alternating if ranges.len() == 3 => {
                Err(entry.mistake("diagonals alternate in 2D only"))
            }
            pattern => Ok(pattern),
        }
    });
    let ratio = |entry: &Entry| match scope.number(entry)? {
        ratio if (1.0..=STRONGEST_GRADING).contains(&ratio) => Ok(ratio),
        ratio => Err(entry.mistake(format!(
            "must be from 1, which is uniform, to the limit of {STRONGEST_GRADING}, and is {ratio}"
        ))),
    };
    let grading = mesh.optional("grading", |entry| match entry.is_list() {
        true => entry.components(ranges.len())?.iter().map(ratio).collect(),
        false => Ok(vec![ratio(entry)?; ranges.len()]),
    });
    let (bricks, diagonals, grading) = (bricks, diagonals, grading).together()?;
    Ok(BoxDomain {
        ranges,
        bricks: bricks.unwrap_or(unit.bricks),
        diagonals: diagonals.unwrap_or_default(),
        grading: grading.unwrap_or(unit.grading),
    })
}

fn read_range(range: &Entry, scope: &Scope) -> Result<[f64; 2], Mistake> {
    let [low, high] = &range.number_items()?[..] else {
        return Err(range
            .mistake("expected a range of two numbers, such as [0, 1]")
            .help("a box is a list of ranges, and a decimal comma would split a number in two"));
    };
    match [scope.number(low)?, scope.number(high)?] {
        [a, b] if (1e-30..1e30).contains(&(b - a)) && b - a > 1e-6 * a.abs() => Ok([a, b]),
        [a, b] if b > a => {
            Err(high
                .mistake("the range is too short or too long to be resolved in double precision"))
        }
        _ => Err(high.mistake("a range must run from low to high")),
    }
}

/// From coarse to fine, each with its entry.
pub(super) type Levels<'a> = Vec<(usize, Entry<'a>)>;

pub(super) fn read_levels<'a>(entry: &Entry<'a>, scope: &Scope) -> Result<Levels<'a>, Mistake> {
    let mut levels = every(entry.items()?.into_iter().map(|item| Ok((scope.count(&item)?, item))))?;
    levels.sort_by_key(|level| level.0);
    match levels.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        Some(pair) => Err(pair[1].1.mistake(format!("level {} is given twice", pair[1].0))),
        None => Ok(levels),
    }
}
