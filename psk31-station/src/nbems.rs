//! The folder of received messages. NBEMS is the Narrow Band Emergency Messaging Software, of which flmsg is part.

use jiff::Timestamp;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

pub(crate) struct Nbems {
    received: PathBuf,
}

fn at(path: &Path) -> impl FnOnce(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}

impl Nbems {
    pub(crate) fn new(folder: &Path) -> io::Result<Self> {
        let received = folder.join("WRAP").join("recv");
        fs::create_dir_all(&received).map_err(at(&received))?;
        Ok(Self { received })
    }

    /// The file is named by the time in UTC, and never by what the message says. It replaces no other.
    pub(crate) fn save(&self, message: &[u8], time: Timestamp) -> io::Result<PathBuf> {
        fs::create_dir_all(&self.received).map_err(at(&self.received))?;
        let (stem, mut count) = (time.strftime("extract-%Y%m%d-%H%M%S").to_string(), 1u64);
        loop {
            let path =
                self.received.join(if count == 1 { format!("{stem}.wrap") } else { format!("{stem}-{count}.wrap") });
            match File::create_new(&path).and_then(|mut file| file.write_all(message)) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => count += 1,
                result => return result.map_err(at(&path)).map(|()| path.clone()),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_of_one_second_are_all_kept() {
        let folder = tempfile::tempdir().unwrap();
        let (nbems, time) = (Nbems::new(folder.path()).unwrap(), "2024-02-29T23:59:58Z".parse().unwrap());
        let paths = [b"one", b"two"].map(|message| nbems.save(message, time).unwrap());
        assert!(paths[0].ends_with("WRAP/recv/extract-20240229-235958.wrap"));
        assert_eq!(paths.map(|path| fs::read(path).unwrap()), [b"one", b"two"]);
    }
}
