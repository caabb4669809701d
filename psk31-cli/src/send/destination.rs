//! An output that replaces a file only when it is complete.

use anyhow::{Context, Result, ensure};
use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

pub(crate) enum Destination {
    /// Standard output, a named pipe or a device.
    Stream(Box<dyn Write>),
    /// It is removed when it is dropped.
    Draft(NamedTempFile, PathBuf),
}

impl Destination {
    /// `-` is standard output.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            ensure!(!io::stdout().is_terminal(), "standard output is a terminal: pipe it to a program, or name a file");
            return Ok(Self::Stream(Box::new(io::stdout())));
        }
        Self::create(path).with_context(|| format!("cannot write {}", path.display()))
    }

    fn create(path: &Path) -> Result<Self> {
        let old = fs::metadata(path).ok();
        ensure!(!old.as_ref().is_some_and(fs::Metadata::is_dir), "it is a folder: name a file in it");
        if let Some(old) = &old {
            // This also asks for the permission, which a rename would not need.
            let file = File::options().write(true).open(path)?;
            if !old.is_file() {
                return Ok(Self::Stream(Box::new(file)));
            }
        }
        // A link is followed, not replaced.
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder =
            path.parent().filter(|folder| folder.is_dir()).context("its folder does not exist: make that first")?;
        let draft = tempfile::Builder::new().prefix(".psk31-").make_in(folder, |path| File::create_new(path))?;
        if let Some(old) = old {
            draft.as_file().set_permissions(old.permissions())?;
        }
        Ok(Self::Draft(draft, path))
    }

    pub(crate) fn keep(mut self) -> Result<()> {
        self.flush()?;
        if let Self::Draft(draft, path) = self {
            draft.persist(&path).with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(())
    }

    fn inner(&mut self) -> &mut dyn Write {
        match self {
            Self::Stream(stream) => stream,
            Self::Draft(draft, _) => draft.as_file_mut(),
        }
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner().flush()
    }
}
