//! Writes a file so that a crash or a full disk leaves either all of it or what was there before.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use tempfile::NamedTempFile;

/// A file that is complete on disk, and not yet under its name.
pub(crate) struct Draft<'a> {
    file: NamedTempFile,
    path: &'a Path,
}

impl<'a> Draft<'a> {
    /// Writes `content` beside `path`. Dropping the draft removes it.
    pub(crate) fn new(path: &'a Path, content: &[u8]) -> io::Result<Self> {
        // Opened here, so that the file has the permissions of any other, and errors name no temporary path.
        let create = |path: &Path| File::create_new(path);
        let mut file = tempfile::Builder::new().prefix(".oes-draft-").make_in(folder_of(path), create)?;
        file.as_file_mut().write_all(content)?;
        file.as_file().sync_all()?;
        Ok(Self { file, path })
    }

    /// Gives the draft its name, in place of any file that has it.
    pub(crate) fn replace(self) -> io::Result<()> {
        self.file.persist(self.path)?;
        sync_folder(self.path);
        Ok(())
    }

    /// Gives the draft its name, or fails with `AlreadyExists`.
    #[cfg(feature = "experiment")]
    pub(crate) fn create(self) -> io::Result<()> {
        match self.file.persist_noclobber(self.path) {
            Ok(_) => {
                sync_folder(self.path);
                Ok(())
            }
            Err(refused) => Self { file: refused.file, path: self.path }.create_without_link(),
        }
    }

    /// For file systems without hard links. Of two drafts that come at the same moment, the later stays.
    #[cfg(feature = "experiment")]
    fn create_without_link(self) -> io::Result<()> {
        if self.path.try_exists()? { Err(io::ErrorKind::AlreadyExists.into()) } else { self.replace() }
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes the new name outlast a power cut, on the systems that can.
fn sync_folder(path: &Path) {
    let _ = File::open(folder_of(path)).and_then(|folder| folder.sync_all());
}

#[cfg(all(test, feature = "experiment"))]
mod tests {
    use super::*;

    #[test]
    fn without_hard_links_a_file_is_created_but_not_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        let create = |content: &[u8]| Draft::new(&path, content).unwrap().create_without_link();
        create(b"first").unwrap();
        assert_eq!(create(b"second").unwrap_err().kind(), io::ErrorKind::AlreadyExists);
        assert_eq!(std::fs::read(&path).unwrap(), b"first");
    }
}
