//! Turns `[[instances]]` into native files inside the study's directory.

use std::path::{Path, PathBuf};
use std::process::Command;

use fwdm_model::terminal::tell;
use fwdm_model::{Goal, Instance, Traffic};
use serde_json::json;

use super::file::{self, Instances};
use super::grid::{self, Choice};
use super::list::{self, Source};
use super::paths::{self, Unset};
use crate::error::{At, Error, Result, fail};
use crate::files;
use crate::filter::{Columns, choices, text};
use crate::manifest::{self, Case, Directory};
use crate::run::ask_fwdm;
use crate::words::Words;

/// The options that may name a file.
const PATH_OPTIONS: [&str; 6] = ["topology", "modes", "modulations", "reserved", "keep", "routes"];

pub struct Collector<'a> {
    pub program: &'a Path,
    pub folder: &'a Path,
    pub directory: &'a Directory,
    pub cases: Vec<Case>,
    pub skipped: Vec<String>,
}

impl Collector<'_> {
    pub fn add(&mut self, entry: &Instances) -> Result<()> {
        if entry.seeds.is_some() && entry.generate.is_none() {
            fail!("`seeds` here draws instances, so it needs `generate`");
        }
        if entry.only.columns().next().is_some() && entry.list.is_none() {
            fail!("`only` here chooses rows, so it needs `list`");
        }
        let sources = (&entry.files, &entry.list, &entry.generate);
        let outcome = self.find_variables(entry).and_then(|()| match sources {
            (Some(files), None, None) => self.add_files(entry, files),
            (None, Some(list), None) => paths::anchor(self.folder, list)
                .map(|list| self.convert(entry, list::read(&paths::join(list), &entry.only)?)),
            (None, None, Some(options)) => Ok(self.generate(entry, options)),
            _ => Ok(Err(Error::new("give exactly one of `files`, `list` and `generate`"))),
        });
        outcome.unwrap_or_else(|Unset(name)| {
            let what =
                entry.set.as_ref().map_or("the instances".into(), |set| format!("set {set}"));
            let note = format!("skipped {what} under ${name}: the variable is not set");
            if !self.skipped.contains(&note) {
                self.skipped.push(note);
            }
            Ok(())
        })
    }

    /// Finds a variable that an option's path starts with, and that is not set.
    fn find_variables(&self, entry: &Instances) -> Result<(), Unset> {
        let tables = entry.generate.iter().chain([&entry.options]);
        let given = tables.flat_map(|table| PATH_OPTIONS.iter().filter_map(|&key| table.get(key)));
        given
            .flat_map(choices)
            .try_for_each(|path| paths::anchor(self.folder, &text(path)).map(drop))
    }

    /// The options as flags, with the variables in their paths replaced.
    fn flags(&self, options: &Columns) -> Vec<String> {
        let mut options = options.clone();
        for (_, value) in options.iter_mut().filter(|(key, _)| PATH_OPTIONS.contains(&key.as_str()))
        {
            let given = text(value);
            if let (true, Ok(path)) = (given.starts_with('$'), paths::anchor(self.folder, &given)) {
                *value = paths::join(path).to_string_lossy().into();
            }
        }
        grid::flags(&options)
    }

    fn add_files(&mut self, entry: &Instances, files: &[Words]) -> Result<Result<()>, Unset> {
        let mut groups = Vec::new();
        for group in files {
            let anchored = group.all().iter().map(|path| paths::anchor(self.folder, path));
            groups.push((matches!(group, Words::One(_)), anchored.collect::<Result<Vec<_>, _>>()?));
        }
        Ok(groups.into_iter().try_for_each(|(each_alone, patterns)| {
            let found = patterns.into_iter().map(paths::matching).collect::<Result<Vec<_>>>()?;
            let found = found.concat();
            let together = found.chunks(if each_alone { 1 } else { found.len().max(1) });
            let source = |files: &[PathBuf]| Source { files: files.to_vec(), ..Source::default() };
            self.convert(entry, together.map(source).collect())
        }))
    }

    fn convert(&mut self, entry: &Instances, sources: Vec<Source>) -> Result<()> {
        let choices = grid::combinations(&entry.options).at("options")?;
        for source in sources {
            for choice in &choices {
                let mut command = Command::new(self.program);
                command.arg("convert").args(&source.files).args(self.flags(&choice.options));
                let (instance, sha256) = self.store(command.args(&entry.args))?;
                let set =
                    entry.set.as_ref().or(source.set.as_ref()).map_or("files", String::as_str);
                let name = source.name.as_deref().unwrap_or(instance.name());
                let mut case = case(set, name, choice, &instance, sha256);
                case.columns.extend(source.columns.clone());
                self.push(case)?;
            }
        }
        Ok(())
    }

    fn generate(&mut self, entry: &Instances, options: &Columns) -> Result<()> {
        let mut options = options.clone();
        options.extend(entry.options.clone());
        if options.contains_key("seed") {
            fail!("give `seeds` beside `generate`, not `seed` inside it");
        }
        let seeds = file::seeds(entry.seeds.as_ref())?;
        for choice in grid::combinations(&options).at("generate")? {
            let flags = &choice.options;
            let topology = flags.get("topology").map(text).unwrap_or_default();
            let stem = Path::new(&topology).file_stem().map(|stem| stem.to_string_lossy());
            let unnamed = match (flags.contains_key("nodes"), flags.contains_key("ring")) {
                (true, _) => "geometric",
                (_, true) => "ring",
                _ => "generated",
            };
            let network = stem.as_deref().unwrap_or(unnamed);
            let set = entry.set.as_deref().unwrap_or(network);
            for seed in &seeds {
                let mut command = Command::new(self.program);
                command.arg("generate").args(self.flags(flags)).args(&entry.args);
                let (instance, sha256) = self.store(command.args(["--seed", &seed.to_string()]))?;
                let mut choice = choice.clone();
                choice.label.retain(|word| {
                    *word != topology
                        && !word.starts_with("demands=")
                        && !word.starts_with("nodes=")
                        && !word.starts_with("ring=")
                });
                let size = |key| Some(format!("{key}={}", text(flags.get(key)?)));
                choice.label.extend(["nodes", "ring", "demands"].into_iter().filter_map(size));
                choice.label.push(format!("seed={seed}"));
                choice.options.insert("instance_seed".into(), json!(seed));
                self.push(case(set, network, &choice, &instance, sha256))?;
            }
        }
        Ok(())
    }

    /// Runs a command that writes an instance, and stores the instance under its hash.
    fn store(&self, command: &mut Command) -> Result<(Instance, String)> {
        let scratch = self.directory.scratch()?;
        let file = scratch.path().join("instance.json");
        let said = ask_fwdm(command.arg("-o").arg(&file), self.folder)?;
        said.lines().filter(|line| line.starts_with("warning")).for_each(tell);
        let (instance, sha256) = (files::read_instance(&file)?, files::sha256_of_file(&file)?);
        if instance.demands().is_empty() {
            fail!(
                "{} has no demands; list a topology with its demands as [\"a.net\", \"a.trf\"]",
                instance.name()
            );
        }
        files::keep(&file, &self.directory.join(manifest::input_file(&sha256)))?;
        Ok((instance, sha256))
    }

    fn push(&mut self, case: Case) -> Result<()> {
        match self.cases.iter().find(|old| old.set == case.set && old.name == case.name) {
            None => self.cases.push(case),
            Some(old) if old.sha256 == case.sha256 => {}
            Some(_) => fail!(
                "two different instances of set {:?} are named {:?}; rename one or give it another `set`",
                case.set,
                case.name
            ),
        }
        Ok(())
    }
}

fn case(set: &str, name: &str, choice: &Choice, instance: &Instance, sha256: String) -> Case {
    let name = [&[name.to_owned()], &choice.label[..]].concat().join(" ");
    let rates = instance.demands().iter().filter_map(|demand| match demand.traffic {
        Traffic::Gbps(gbps) => Some(gbps),
        _ => None,
    });
    let mut columns = choice.options.clone();
    // Grooming merges demands, so that the instance can have fewer than were drawn.
    let drawn = columns.get("demands").cloned();
    for (column, value) in [
        ("set", json!(set)),
        ("instance", json!(name)),
        ("nodes", json!(instance.nodes().len())),
        ("links", json!(instance.links().len())),
        ("demands", drawn.unwrap_or(json!(instance.demands().len()))),
        ("load_gbps", json!(rates.reduce(|sum, gbps| sum + gbps))),
    ] {
        columns.insert(column.into(), value);
    }
    let total_value = (instance.objective() == Goal::Traffic)
        .then(|| instance.value_of_units(instance.value_units().iter().sum()));
    let price = instance.objective().is_priced().then(|| instance.objective().as_str().to_owned());
    Case { set: set.to_owned(), name, sha256, columns, total_value, price }
}
