//! Between the coder and the channel: the interleaver of the robust and 8PSK modes, and puncturing.

use crate::StorageError;

/// Holds one of the two coded streams back, so that a burst of errors hurts only half of each pair.
///
/// A sender delays the first bits, and a receiver the second, by the same number of pairs. `T` is `bool` for bits, or
/// any number for soft ones, and `S` is an array or a borrowed slice of it.
///
/// ```
/// use psk31_fec::Interleaver;
///
/// let mut sender = Interleaver::new(1, [0; 1])?;
/// let mut receiver = Interleaver::new(1, [0; 1])?;
/// let pairs = [[1, 2], [3, 4], [5, 6]].map(|pair| receiver.gather(sender.spread(pair)));
/// assert_eq!(pairs, [[0, 0], [1, 2], [3, 4]]);
/// # Ok::<(), psk31_fec::StorageError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Interleaver<S> {
    storage: S,
    delay: usize,
    place: usize,
}

impl<S> Interleaver<S> {
    /// An interleaver that is full of zeros.
    ///
    /// # Errors
    /// If `storage` has fewer than `delay` elements.
    pub fn new<T: Default>(delay: usize, mut storage: S) -> Result<Self, StorageError>
    where
        S: AsMut<[T]>,
    {
        let given = storage.as_mut().len();
        storage.as_mut().get_mut(..delay).ok_or(StorageError::new(delay, given))?.fill_with(T::default);
        Ok(Self { storage, delay, place: 0 })
    }

    /// For a sender: takes a coded pair, and returns the pair to send.
    pub fn spread<T>(&mut self, [first, second]: [T; 2]) -> [T; 2]
    where
        S: AsMut<[T]>,
    {
        [self.delayed(first), second]
    }

    /// For a receiver: takes a pair as it was received, and returns the coded pair that is `delay` old.
    pub fn gather<T>(&mut self, [first, second]: [T; 2]) -> [T; 2]
    where
        S: AsMut<[T]>,
    {
        [first, self.delayed(second)]
    }

    fn delayed<T>(&mut self, value: T) -> T
    where
        S: AsMut<[T]>,
    {
        let Some(slot) = self.storage.as_mut()[..self.delay].get_mut(self.place) else { return value };
        self.place = if self.place + 1 == self.delay { 0 } else { self.place + 1 };
        core::mem::replace(slot, value)
    }
}

/// Turns pairs into one stream and back. If it is punctured, every other pair loses its second bit, for a rate of 2/3.
///
/// ```
/// use psk31_fec::Puncturer;
///
/// let (mut sender, mut receiver) = (Puncturer::TWO_THIRDS, Puncturer::TWO_THIRDS);
/// let stream = [[1, 2], [3, 4]].into_iter().flat_map(|pair| sender.split(pair));
/// assert!(stream.filter_map(|soft| receiver.join(soft)).eq([[1, 2], [3, 0]]));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Puncturer {
    punctured: bool,
    /// Whether the next pair loses its second bit.
    short: bool,
    first: Option<i8>,
}

impl Puncturer {
    /// Every bit is sent.
    pub const HALF: Self = Self { punctured: false, short: false, first: None };
    /// Three bits of every four are sent.
    pub const TWO_THIRDS: Self = Self { punctured: true, ..Self::HALF };

    /// For a sender: the bits of a pair that are sent.
    pub fn split<T>(&mut self, pair: [T; 2]) -> impl Iterator<Item = T> + use<T> {
        pair.into_iter().take(if self.next_is_short() { 1 } else { 2 })
    }

    /// For a receiver: takes a soft bit, and returns a pair when one is complete. A bit that was not sent is 0.
    pub fn join(&mut self, soft: i8) -> Option<[i8; 2]> {
        let pair = if self.short { Some([soft, 0]) } else { self.first.replace(soft).map(|first| [first, soft]) }?;
        self.next_is_short();
        self.first = None;
        Some(pair)
    }

    fn next_is_short(&mut self) -> bool {
        let next = self.punctured && !self.short;
        core::mem::replace(&mut self.short, next)
    }
}
