//! The points, walls and regions that the arguments of a quantity name.

use natconv_expr::Expr;
use natconv_flow::model::{BoundaryKind, Extent};
use natconv_mesh::Domain;

use super::Quantities;
use crate::run::key_of;
use crate::text::nearest;

impl Quantities<'_> {
    pub(super) fn point(&self, coordinates: Vec<Expr>) -> Result<Vec<Expr>, String> {
        let dimension = self.domain.dimension();
        if coordinates.len() != dimension {
            return Err(format!(
                "`at` takes a formula and {dimension} coordinates, and has {}",
                coordinates.len()
            ));
        } else if coordinates
            .iter()
            .any(|coordinate| coordinate.varies_in_space() || coordinate.has_inputs())
        {
            return Err("the coordinates of a point cannot depend on x, y, z or a field".into());
        }
        if let Some(point) = coordinates.iter().map(Expr::as_constant).collect::<Option<Vec<f64>>>()
        {
            let key = key_of((&point, self.domain.for_sampling(|_| 1)));
            if !self.located.borrow().contains(&key)
                && self.domain.first_outside(std::slice::from_ref(&point), true).is_some()
            {
                return Err(format!("the point {point:?} lies outside the mesh"));
            }
            self.located.borrow_mut().insert(key);
        }
        Ok(coordinates)
    }

    pub(super) fn is_inner_group(&self, name: &str) -> bool {
        matches!(self.domain, Domain::Refined(mesh, _) if mesh.defect_of(name).is_some())
    }

    pub fn boundary(&self, name: &str) -> Result<String, String> {
        if self.is_inner_group(name) {
            return Err(format!(
                "the group `{name}` does not lie wholly on the boundary, so it is not a wall"
            ));
        }
        match self.domain.boundary_called(name) {
            None => Err(unknown("wall", name, self.domain.boundary_names())),
            Some(axis) if self.problem.boundary_kind(axis) == BoundaryKind::Axis => Err(format!(
                "`{name}` lies on the axis, which has no area; sample it under `lines`"
            )),
            Some(boundary) => Ok(boundary.into()),
        }
    }

    pub(super) fn solid(&self, name: String) -> Result<String, String> {
        let material = &self.problem.material;
        let place = material.regions.iter().position(|region| region.name == name);
        if place.is_some_and(|own| material.is_solid(own + 1)) {
            return Ok(name);
        }
        Err(format!(
            "a force acts on a wall or on a solid, and the region `{name}` has no `solid: true` under `regions`"
        ))
    }

    /// A name wins over a number, and a boundary's number over a region's.
    pub(super) fn extent(&self, place: Option<&str>) -> Result<Extent, String> {
        let Some(name) = place else { return Ok(Extent::Domain) };
        let boundaries = self.domain.boundary_names();
        let placed = self.problem.material.regions.iter().filter(|region| region.place.is_some());
        let regions: Vec<&str> = self
            .domain
            .region_names()
            .into_iter()
            .chain(placed.map(|region| &region.name[..]))
            .collect();
        match self.boundary(name) {
            // A shape names both its region and its outline.
            Ok(_)
                if regions.contains(&name)
                    && (!boundaries.contains(&name) || self.domain.is_drawn()) =>
            {
                Ok(Extent::Region(name.into()))
            }
            Ok(_) if regions.contains(&name) => {
                Err(format!("`{name}` is both a wall and a region; rename one"))
            }
            Ok(boundary) => Ok(Extent::Boundary(boundary)),
            Err(_) if regions.contains(&name) || self.domain.has_region(name) => {
                Ok(Extent::Region(name.into()))
            }
            Err(cause)
                if self.is_inner_group(name) || self.domain.boundary_called(name).is_some() =>
            {
                Err(cause)
            }
            Err(_) => Err(unknown("wall or region", name, [boundaries, regions].concat())),
        }
    }
}

fn unknown(kind: &str, name: &str, known: Vec<&str>) -> String {
    let advice = match nearest(name, known.iter().copied()) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None if known.is_empty() => "the mesh has no physical group for it".into(),
        None => format!("expected one of: {}", known[..known.len().min(24)].join(", ")),
    };
    format!("unknown {kind} `{name}`; {advice}")
}
