//! A search over symbols, Varicode and text together. It keeps the best few paths (the M-algorithm: J. B. Anderson and
//! S. Mohan, 1984), each with its own channel estimate and its own text.

use super::adapt::{self, Adapted};
use super::call_sign::{CallSign, Ones};
use super::memory::{Guess, Memory};
use super::{Context, TextModel};
use psk31_demod::mlse::{self, Branches, Detection, Detector};
use psk31_demod::{Keying, SoftBit};
use psk31_dsp::fixed::{Point, ZERO, smooth};

/// Paths that are kept. Half as many lose up to 0.2 dB.
const SURVIVORS: usize = 64;

/// A path is dropped when it is e to this power times less likely than the best. So what a strong signal has shown is
/// settled at once, and the text model cannot undo it in the noise that follows. It is less work, too.
const BEAM_NATS: u64 = 32;

/// Paths whose last bits agree for this long have nearly the same future, so only the better is kept.
const MERGE_BITS: u32 = 22;

/// Symbols until a bit is decided.
const DELAY: u32 = 40;

/// Symbols until a decision steers the loops. More is surer, and slower to follow a mishap.
const BPSK_TENTATIVE_DELAY: u32 = 6;
const QPSK_TENTATIVE_DELAY: u32 = 10;

/// The age at which a bit's odds are taken: before the paths that disagree are merged away.
const RIVAL_AGE: u32 = 16;

#[derive(Clone, Copy, Debug)]
struct Survivor {
    path: mlse::Survivor,
    /// Newest lowest.
    bits: u64,
    context: Context,
    call_sign: CallSign,
    guess: Guess,
    /// The part of the path's cost that is the model's and the memory's, against the best path's, and the memory's alone.
    opinion: i32,
    recall: i32,
}

impl Survivor {
    const fn new(channel: Point) -> Self {
        Self {
            path: mlse::Survivor::new(channel),
            bits: 0,
            context: Context::START,
            call_sign: CallSign::NONE,
            guess: Guess::NONE,
            opinion: 0,
            recall: 0,
        }
    }
}

/// What a zero and a one cost a survivor, in nats: by the model, with the shape of a call sign, and with the memory too.
#[derive(Clone, Copy, Default)]
struct Nats {
    plain: [i32; 2],
    shaped: [i32; 2],
    recalled: [i32; 2],
}

/// The character that is being decided: the LLR of its least sure bit, and what it has cost the model.
#[derive(Clone, Copy, Debug)]
struct Deciding {
    llr: u8,
    surprise: i32,
}

#[derive(Clone, Debug)]
pub struct Beam<M> {
    text: Adapted<M>,
    memory: Memory,
    ones: Ones,
    is_qpsk: bool,
    shifts: [u8; 32],
    /// Best first.
    survivors: [Survivor; SURVIVORS],
    alive: usize,
    /// The text as it has been decided.
    decided: Context,
    deciding: Deciding,
    /// A ring of the bits that the best path had at [`RIVAL_AGE`], with their odds.
    judged: [SoftBit; 64],
    count: u32,
    /// The mean cost of a symbol. It settles sooner than the demodulator's, which matters to the first character.
    noise: i32,
}

impl<M: TextModel> Beam<M> {
    pub(crate) const fn new(model: M) -> Self {
        Self {
            text: Adapted::new(model),
            memory: Memory::EMPTY,
            ones: Ones::BLANK,
            is_qpsk: false,
            shifts: [0; 32],
            survivors: [Survivor::new(ZERO); SURVIVORS],
            alive: 1,
            decided: Context::START,
            deciding: Deciding { llr: 0, surprise: 0 },
            judged: [SoftBit { bit: false, llr: 0 }; 64],
            count: 0,
            noise: 0,
        }
    }

    /// Replaces the survivors with the best of their children. Returns the channel of the best one's parent.
    fn extend(&mut self, branches: &Branches, noise: i32) -> Point {
        let parents = self.survivors;
        let best = &parents[0];
        let as_cost = |nats: i32| ((i64::from(nats) * i64::from(noise)) >> 8) as i32;
        let (mut ranks, mut nats) = ([0u64; 2 * SURVIVORS], [Nats::default(); SURVIVORS]);
        for (index, parent) in parents[..self.alive].iter().enumerate() {
            let for_one = self.text.odds(&parent.context);
            let plain = [-for_one, for_one].map(adapt::cost);
            let shaped = parent.call_sign.costs(&self.ones, &parent.context, plain);
            nats[index] = Nats { plain, shaped, recalled: parent.guess.costs(shaped) };
            for (bit, opinion) in nats[index].recalled.map(as_cost).into_iter().enumerate() {
                let fit = branches.cost(&parent.path, self.shifts[2 * (parent.bits as usize % 16) + bit]);
                let cost = (parent.path.cost - best.path.cost).min(1 << 29) + fit + opinion;
                ranks[2 * index + bit] = (cost as u64) << 8 | (2 * index + bit) as u64;
            }
        }
        let ranks = &mut ranks[..2 * self.alive];
        ranks.sort_unstable();

        let parent_of = |rank: u64| &parents[(rank as u8 / 2) as usize % SURVIVORS];
        let (mut endings, leader) = ([0; SURVIVORS], parent_of(ranks[0]));
        self.alive = 0;
        let most = (ranks[0] >> 8) + BEAM_NATS * branches.noise().max(1) as u64;
        for &rank in ranks.iter().take_while(|&&rank| rank >> 8 <= most) {
            let (parent, bits) = (parent_of(rank), parent_of(rank).bits << 1 | rank & 1);
            let ending = (bits as u32) << (32 - MERGE_BITS);
            if (parent.bits ^ leader.bits) >> (DELAY - 1) & 1 == 1 || endings[..self.alive].contains(&ending) {
                continue;
            }
            endings[self.alive] = ending;
            let (bit, own) = (rank & 1 == 1, nats[usize::from(rank as u8 / 2) % SURVIVORS]);
            let [plain, shaped, recalled] = [own.plain, own.shaped, own.recalled].map(|costs| costs[usize::from(bit)]);
            let context = parent.context.after(bit);
            let starts_a_character = bit && parent.context.bits == 0;
            let lead = |own: i32, best: i32| (own - best).clamp(-(1 << 28), 1 << 28);
            self.survivors[self.alive] = Survivor {
                path: branches.extend(&parent.path, self.shifts[bits as usize % 32], (rank >> 8) as i32),
                bits,
                context,
                call_sign: parent.call_sign.after(&self.ones, [&parent.context, &context], bit, plain),
                guess: if starts_a_character {
                    self.memory.guess(&parent.context)
                } else {
                    parent.guess.after(bit, shaped)
                },
                opinion: lead(parent.opinion, best.opinion) + as_cost(recalled),
                recall: lead(parent.recall, best.recall) + as_cost(recalled - shaped),
            };
            self.alive += 1;
            if self.alive == SURVIVORS {
                break;
            }
        }
        leader.path.channel.prediction()
    }

    /// The best path's bit at [`RIVAL_AGE`]. Its LLR is the best rival's cost less the best path's, over the noise. Half of the
    /// model's part in that lead is taken off, so that its guesses show. So is all of the memory's, since what it remembers
    /// has been counted once.
    fn judge(&self, noise: i32) -> SoftBit {
        let best = &self.survivors[0];
        let rivals = self.survivors[..self.alive].iter().filter(|other| (other.bits ^ best.bits) >> RIVAL_AGE & 1 == 1);
        let lead_over = |rival: &Survivor| {
            let (opinion, recall) = (rival.opinion - best.opinion, rival.recall - best.recall);
            (rival.path.cost - best.path.cost).saturating_sub((opinion - recall).max(0) / 2 + recall.max(0))
        };
        let lead = rivals.map(lead_over).min();
        SoftBit { bit: best.bits >> RIVAL_AGE & 1 == 1, llr: Branches::llr(lead.unwrap_or(i32::MAX), noise) }
    }

    /// Takes a bit that has been decided. Nothing is learnt unless a signal `is_confirmed`.
    fn decide(&mut self, SoftBit { bit, llr }: SoftBit, is_confirmed: bool) {
        let (before, after) = (self.decided, self.decided.after(bit));
        if before.bits == 0 {
            self.deciding = Deciding { llr, surprise: 0 };
        } else {
            let surprise = adapt::cost(self.text.odds(&before) * if bit { 1 } else { -1 });
            self.deciding = Deciding {
                llr: self.deciding.llr.min(llr),
                surprise: (self.deciding.surprise + surprise).min(1 << 16),
            };
        }
        if is_confirmed {
            self.text.learn(&before, bit);
            if after.recent != before.recent {
                self.memory.push(before.recent, after.recent as u8, self.deciding.llr, self.deciding.surprise);
            }
        }
        self.decided = after;
    }
}

impl<M: TextModel> Detector for Beam<M> {
    fn configure(&mut self, keying: Keying) {
        self.is_qpsk = keying.is_qpsk();
        self.shifts = keying.table();
        self.text.forget();
        self.memory = Memory::EMPTY;
        self.ones = Ones::new();
    }

    fn start(&mut self, channel: Point) {
        // The code's state is unknown, and so is the place in a character.
        for (bits, survivor) in (0..16).zip(&mut self.survivors) {
            let context = (0..4).rev().fold(Context::START, |context, place| context.after(bits >> place & 1 == 1));
            *survivor = Survivor { bits, context, ..Survivor::new(channel) };
        }
        self.alive = 16;
        self.decided = Context::START;
        self.count = 0;
        self.noise = 0;
    }

    fn push(&mut self, branches: &Branches) -> Detection {
        let noise = branches.noise().min(2 * self.noise + 1);
        let before = self.extend(branches, noise.min(branches.hiss()));
        let best = self.survivors[0];
        self.count = self.count.checked_add(1).unwrap_or(1 << 16);
        smooth(&mut self.noise, (best.path.cost - best.opinion).clamp(0, 1 << 24), self.count.ilog2().min(5));

        self.judged[self.count as usize % 64] = self.judge(noise);
        let decision = self.undecided(DELAY);
        self.decide(decision, branches.is_confirmed());
        Detection { best: best.path, predicted: before, bit: decision }
    }

    fn undecided(&self, age: u32) -> SoftBit {
        let bit = self.survivors[0].bits >> (age % 64) & 1 == 1;
        let judged = age.checked_sub(RIVAL_AGE).map(|ago| self.judged[self.count.wrapping_sub(ago) as usize % 64]);
        judged.filter(|judged| judged.bit == bit).unwrap_or(SoftBit { bit, llr: 0 })
    }

    fn delay(&self) -> u32 {
        DELAY
    }

    fn tentative_delay(&self) -> u32 {
        if self.is_qpsk { QPSK_TENTATIVE_DELAY } else { BPSK_TENTATIVE_DELAY }
    }
}
