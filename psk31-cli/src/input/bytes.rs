//! Where an input's bytes come from.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read};
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// A reader that can be looked into.
pub(super) struct Bytes {
    ahead: VecDeque<u8>,
    rest: Box<dyn Read + Send + Sync>,
}

impl Bytes {
    pub(super) fn new(reader: impl Read + Send + Sync + 'static) -> Self {
        Self { ahead: VecDeque::new(), rest: Box::new(reader) }
    }

    /// The next bytes, which are still there to be read. There are fewer only at the end.
    pub(super) fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        let mut more = Vec::new();
        self.rest.by_ref().take(count.saturating_sub(self.ahead.len()) as u64).read_to_end(&mut more)?;
        self.ahead.extend(more);
        let length = count.min(self.ahead.len());
        Ok(&self.ahead.make_contiguous()[..length])
    }

    /// Returns how many there were.
    pub(super) fn skip(&mut self, count: u64) -> io::Result<u64> {
        io::copy(&mut self.by_ref().take(count), &mut io::sink())
    }
}

impl Read for Bytes {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match if self.ahead.is_empty() { self.rest.read(buffer) } else { self.ahead.read(buffer) } {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => return result,
            }
        }
    }
}

/// A pipe that ends at Ctrl-C, even if nothing is coming through it. A thread does the waiting.
pub(crate) struct Pipe {
    blocks: Mutex<mpsc::Receiver<io::Result<Vec<u8>>>>,
    block: VecDeque<u8>,
    /// After Ctrl-C, what has already come is still read, for so many more blocks.
    last_blocks: usize,
}

impl Pipe {
    pub(crate) fn new(mut reader: impl Read + Send + 'static) -> io::Result<Self> {
        const BLOCK_BYTES: usize = 1 << 16;
        const WAITING_BLOCKS: usize = 16;
        let (sender, blocks) = mpsc::sync_channel(WAITING_BLOCKS);
        std::thread::Builder::new().spawn(move || {
            let mut buffer = vec![0; BLOCK_BYTES];
            loop {
                let block = match reader.read(&mut buffer) {
                    Ok(0) => return,
                    Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                    result => result.map(|count| buffer[..count].to_vec()),
                };
                let has_failed = block.is_err();
                if sender.send(block).is_err() || has_failed {
                    return;
                }
            }
        })?;
        Ok(Self { blocks: Mutex::new(blocks), block: VecDeque::new(), last_blocks: 2 * WAITING_BLOCKS })
    }
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const LOOK_INTERVAL: Duration = Duration::from_millis(100);
        let blocks = self.blocks.get_mut().map_err(|_| ErrorKind::Other)?;
        while self.block.is_empty() && !buffer.is_empty() {
            let is_ending = crate::interrupt::has_come();
            if is_ending && self.last_blocks == 0 {
                break;
            }
            self.last_blocks -= usize::from(is_ending);
            match blocks.recv_timeout(LOOK_INTERVAL) {
                Ok(block) => self.block = block?.into(),
                Err(RecvTimeoutError::Timeout) if !is_ending => {}
                Err(_) => break,
            }
        }
        self.block.read(buffer)
    }
}
