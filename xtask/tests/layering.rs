//! The layering of the source: no files of a crate import each other in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::{self, Visit};

/// A path from a crate's root, such as `["solve", "march"]`.
type ItemPath = Vec<String>;

/// What one file says of the rest of its crate.
#[derive(Default)]
struct Module {
    /// The paths that its code names, as they are written.
    uses: Vec<ItemPath>,
    /// The items that it only passes on, by their names.
    exports: BTreeMap<String, ItemPath>,
}

fn leaves(tree: &syn::UseTree, mut path: ItemPath) -> Vec<ItemPath> {
    match tree {
        syn::UseTree::Path(part) => {
            path.push(part.ident.to_string());
            return leaves(&part.tree, path);
        }
        syn::UseTree::Group(group) => {
            return group.items.iter().flat_map(|item| leaves(item, path.clone())).collect();
        }
        syn::UseTree::Name(syn::UseName { ident })
        | syn::UseTree::Rename(syn::UseRename { ident, .. }) => {
            path.push(ident.to_string());
        }
        syn::UseTree::Glob(_) => {}
    }
    vec![path]
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        for path in leaves(&item.tree, vec![]) {
            match item.vis {
                syn::Visibility::Inherited => self.uses.push(path),
                _ => drop(self.exports.insert(path[path.len() - 1].clone(), path)),
            }
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.uses.push(path.segments.iter().map(|part| part.ident.to_string()).collect());
        }
        visit::visit_path(self, path);
    }

    /// Inline modules hold tests, which may use anything.
    fn visit_item_mod(&mut self, _: &syn::ItemMod) {}
}

type Crate = BTreeMap<ItemPath, Module>;

fn parse(text: &str) -> Module {
    let mut module = Module::default();
    module.visit_file(&syn::parse_file(text).unwrap());
    module
}

fn read(folder: &Path, parent: &[String], modules: &mut Crate) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let is_root = ["lib", "main", "mod"].contains(&name);
        let own = if is_root { parent.to_vec() } else { [parent, &[name.into()]].concat() };
        if path.is_dir() {
            read(&path, &own, modules);
        } else if path.extension().is_some_and(|ending| ending == "rs") {
            let module = parse(&std::fs::read_to_string(&path).unwrap());
            let merged = modules.entry(own).or_default();
            merged.uses.extend(module.uses);
            merged.exports.extend(module.exports);
        }
    }
}

/// The file that defines what a path in the file `from` names, through any re-exports.
fn resolve(modules: &Crate, from: &[String], path: &[String]) -> ItemPath {
    let mut place = from.to_vec();
    for (k, part) in path.iter().enumerate() {
        let child = [&place[..], std::slice::from_ref(part)].concat();
        match &part[..] {
            "crate" => place.clear(),
            "super" => drop(place.pop()),
            "self" => {}
            _ if modules.contains_key(&child) => place = child,
            _ => {
                let export = modules[&place].exports.get(part).filter(|_| k > 0);
                return export.map_or(place.clone(), |target| resolve(modules, &place, target));
            }
        }
    }
    place
}

/// The files that lie on a circle of imports.
fn on_circles(modules: &Crate) -> Vec<String> {
    let imports = |from: &ItemPath| -> BTreeSet<ItemPath> {
        let all = modules[from].uses.iter().map(|path| resolve(modules, from, path));
        all.filter(|to| to != from).collect()
    };
    let graph: BTreeMap<_, _> = modules.keys().map(|from| (from, imports(from))).collect();
    let reaches_itself = |start: &&ItemPath| {
        let mut seen = BTreeSet::new();
        let mut left = Vec::from_iter(&graph[start]);
        while let Some(next) = left.pop() {
            left.extend(seen.insert(next).then(|| &graph[next]).into_iter().flatten());
        }
        seen.contains(start)
    };
    modules.keys().filter(reaches_itself).map(|path| path.join("::")).collect()
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let crates = Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates");
    let mut circles = BTreeMap::new();
    for folder in crates.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let mut modules = Crate::new();
        read(&folder.join("src"), &[], &mut modules);
        let found = on_circles(&modules);
        circles
            .extend((!found.is_empty()).then(|| (folder.file_name().unwrap().to_owned(), found)));
    }
    assert!(circles.is_empty(), "these files lie on circles: {circles:?}");
}

#[test]
fn a_circle_is_found_through_a_re_export_and_an_inline_path() {
    let files = [
        ("", "pub use a::A; pub use b::B;"),
        ("a", "use crate::B;"),
        ("b", "fn f() { super::a::g() }"),
        ("c", "use crate::{A, B};"),
    ];
    let path = |name: &str| name.split_terminator("::").map(String::from).collect();
    let modules = files.into_iter().map(|(name, text)| (path(name), parse(text))).collect();
    assert_eq!(on_circles(&modules), ["a", "b"]);
}
