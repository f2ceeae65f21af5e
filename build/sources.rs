//! The shader files at one precision, with their imports checked.

use std::collections::{BTreeMap, BTreeSet};

use crate::item::Item;
use crate::stages;

/// Each file's text, by its path under `shaders/` without the extension.
pub type Texts = BTreeMap<String, String>;

/// What `common/precision/f32.wgsl` or `f64.wgsl` is imported as.
const PRECISION: &str = "common/precision";

pub struct File {
    /// As it is imported.
    pub module: String,
    path: String,
    /// With blank lines for its imports.
    pub code: String,
    /// Each with its line.
    imports: Vec<(String, usize)>,
    pub items: Vec<Item>,
}

pub struct Sources {
    /// The precision's own file is first, since it may enable an extension.
    pub files: Vec<File>,
}

/// The modules of `folder/file` or `folder/{first, second}`.
fn expanded(import: &str) -> Vec<String> {
    match import.split_once('{') {
        Some((folder, names)) => names
            .trim_end_matches('}')
            .split(',')
            .map(|name| folder.to_owned() + name.trim())
            .collect(),
        None => vec![import.into()],
    }
}

impl File {
    fn new(module: &str, path: &str, text: &str) -> Self {
        let (mut code, mut imports) = (String::new(), Vec::new());
        for (number, line) in (1..).zip(text.lines()) {
            match line.strip_prefix("#import") {
                Some(rest) => {
                    imports.extend(expanded(rest.trim()).into_iter().map(|one| (one, number)))
                }
                None => code += line,
            }
            code.push('\n');
        }
        Self { module: module.into(), path: path.into(), items: Item::all_of(&code), code, imports }
    }

    pub fn place(&self, line: usize) -> String {
        format!("shaders/{}.wgsl:{line}", self.path)
    }
}

/// The files that a file imports, and so on, back to itself; or the same for folders.
fn circle<'a>(
    imports: &BTreeSet<(&'a str, &'a str)>,
    path: &mut Vec<&'a str>,
    cleared: &mut BTreeSet<&'a str>,
) -> bool {
    let last = path[path.len() - 1];
    if let Some(first) =
        path.iter().position(|&earlier| earlier == last).filter(|&n| n + 1 < path.len())
    {
        path.drain(..first);
        return true;
    }
    if !cleared.insert(last) {
        return false;
    }
    for &(_, next) in imports.iter().filter(|(from, to)| *from == last && from != to) {
        path.push(next);
        if circle(imports, path, cleared) {
            return true;
        }
        path.pop();
    }
    false
}

impl Sources {
    pub fn new(texts: &Texts, precision: &str) -> Result<Self, String> {
        let own = format!("{PRECISION}/{precision}");
        let text = texts.get(&own).ok_or(format!("shaders/{own}.wgsl is missing"))?;
        let mut files = vec![File::new(PRECISION, &own, text)];
        let others = texts.iter().filter(|(path, _)| !path.starts_with(PRECISION));
        files.extend(others.map(|(path, text)| File::new(path, path, text)));
        let all = files
            .iter()
            .flat_map(|file| file.items.iter().map(|item| (file.module.as_str(), item)));
        files.push(File::new(stages::MODULE, stages::MODULE, &stages::generate(all)));

        let sources = Self { files };
        sources.check_imports()?;
        sources.check_circles(|module| module)?;
        sources.check_circles(|module| module.split('/').next().unwrap_or_default())?;
        Ok(sources)
    }

    pub fn items(&self) -> impl Iterator<Item = (&File, &Item)> {
        self.files.iter().flat_map(|file| file.items.iter().map(move |item| (file, item)))
    }

    pub fn find(&self, name: &str) -> Option<(&File, &Item)> {
        self.items().find(|(_, item)| item.name == name)
    }

    fn check_imports(&self) -> Result<(), String> {
        let mut homes = BTreeMap::new();
        for (file, item) in self.items() {
            if let Some((other, line)) = homes.insert(&item.name, (file, item.line)) {
                let [here, there] = [file.place(item.line), other.place(line)];
                return Err(format!("{here}: `{}` is also declared at {there}", item.name));
            }
        }
        for file in &self.files {
            if let Some((module, line)) = (file.imports.iter())
                .find(|(module, _)| self.files.iter().all(|other| other.module != *module))
            {
                return Err(format!("{}: there is no shaders/{module}.wgsl", file.place(*line)));
            }
            let mut needed = BTreeSet::new();
            for used in file.items.iter().flat_map(|item| &item.uses) {
                let Some((File { module, .. }, _)) = homes.get(&used.name) else { continue };
                needed.insert(module);
                if *module != file.module && file.imports.iter().all(|(own, _)| own != module) {
                    let (place, name) = (file.place(used.line), &used.name);
                    return Err(format!("{place}: `{name}` needs `#import {module}`"));
                }
            }
            if let Some((module, line)) = file.imports.iter().find(|(own, _)| !needed.contains(own))
            {
                return Err(format!("{}: nothing of {module} is used", file.place(*line)));
            }
        }
        Ok(())
    }

    /// `part` gives what a module counts as: itself, or its folder.
    fn check_circles(&self, part: fn(&str) -> &str) -> Result<(), String> {
        let all = || {
            self.files.iter().flat_map(|file| file.imports.iter().map(move |import| (file, import)))
        };
        let imports = all().map(|(file, (module, _))| (part(&file.module), part(module))).collect();
        let mut cleared = BTreeSet::new();
        for file in &self.files {
            let mut path = vec![part(&file.module)];
            if circle(&imports, &mut path, &mut cleared) {
                let steps = path.windows(2).filter_map(|step| {
                    all().find(|(file, (module, _))| [part(&file.module), part(module)] == step)
                });
                let lines = steps.map(|(file, (module, line))| {
                    format!("\n{}: imports {module}", file.place(*line))
                });
                return Err(format!("the imports run in a circle:{}", lines.collect::<String>()));
            }
        }
        Ok(())
    }
}
