//! Add, compare, select (ACS): one step of the Viterbi algorithm.
//!
//! A *state* is the last K - 1 data bits, newest lowest. Two states lead to each, and they differ in their oldest bit. Read
//! `plain_step` first. [`step`] is the same, arranged for vector instructions, and a test holds the two together.

use crate::Code;

/// Adds each way's branch cost to its path cost, compares the two ways into each state, and selects the cheaper. `costs`
/// is by the coded pair. Returns the lowest cost.
#[cfg(test)]
fn plain_step(code: Code, costs: [i16; 4], old: &[i16], new: &mut [i16], came_from_high: &mut [bool]) -> i16 {
    let states = old.len();
    for state in 0..states {
        let by_low = old[state / 2] + costs[code.pair(state as u16).index()];
        let by_high = old[(state + states) / 2] + costs[code.pair((state + states) as u16).index()];
        came_from_high[state] = by_high < by_low;
        new[state] = by_low.min(by_high);
    }
    new.iter().copied().min().unwrap_or(0)
}

/// Butterflies that are worked side by side. A butterfly is two old states and the two new ones that they both lead to.
const LANES: usize = 8;

/// Where [`step`] keeps a state's decisions.
pub(super) const fn place_of(state: usize) -> usize {
    state & !(2 * LANES - 1) | (state % 2 * LANES) | (state / 2 % LANES)
}

/// One step of every path. It sets `mark` in a state's decisions if it came from the upper half, and returns the lowest
/// cost. As a function of its own, it tells the compiler that the slices do not overlap, which vectors need.
#[inline(never)]
pub(super) fn step(code: Code, costs: [i16; 4], mark: i16, old: &[i16], new: &mut [i16], decisions: &mut [i16]) -> i16 {
    // The code is linear, so a branch's pair is its group's pair XOR its lane's.
    let lanes: [usize; LANES] = core::array::from_fn(|lane| code.pair(2 * lane as u16).index());
    let branches: [[i16; LANES]; 4] = core::array::from_fn(|pair| lanes.map(|own| costs[pair ^ own]));
    let (newest, oldest) = (code.pair(1).index(), code.pair(old.len() as u16).index());
    let (low, high) = old.split_at(old.len() / 2);
    let from = low.as_chunks::<LANES>().0.iter().zip(high.as_chunks::<LANES>().0);
    let to = new
        .as_chunks_mut::<{ 2 * LANES }>()
        .0
        .iter_mut()
        .zip(decisions.as_chunks_mut::<LANES>().0.as_chunks_mut::<2>().0);
    for (group, ((low, high), (new, [for_zero, for_one]))) in from.zip(to).enumerate() {
        let pair = code.pair((2 * LANES * group) as u16).index();
        let zero = choose([low, high], [&branches[pair], &branches[pair ^ oldest]], mark, for_zero);
        let one = choose([low, high], [&branches[pair ^ newest], &branches[pair ^ newest ^ oldest]], mark, for_one);
        *new = core::array::from_fn(|state| if state % 2 == 0 { zero[state / 2] } else { one[state / 2] });
    }
    new.iter().fold(i16::MAX, |lowest, &cost| lowest.min(cost))
}

/// The cheaper of two ways into each state.
#[inline(always)]
fn choose(
    costs: [&[i16; LANES]; 2],
    branches: [&[i16; LANES]; 2],
    mark: i16,
    decisions: &mut [i16; LANES],
) -> [i16; LANES] {
    let by = |way: usize| -> [i16; LANES] {
        core::array::from_fn(|lane| costs[way][lane].wrapping_add(branches[way][lane]))
    };
    let (low, high, old) = (by(0), by(1), *decisions);
    *decisions = core::array::from_fn(|lane| old[lane] & !mark | (high[lane].wrapping_sub(low[lane]) >> 15) & mark);
    core::array::from_fn(|lane| low[lane].min(high[lane]))
}

/// The first place of `cost`, sought a vector at a time.
pub(super) fn position(costs: &[i16], cost: i16) -> usize {
    let groups = costs.as_chunks::<{ 2 * LANES }>().0;
    let group = groups.iter().position(|group| group.iter().fold(false, |any, &own| any | (own == cost))).unwrap_or(0);
    2 * LANES * group + groups[group].iter().position(|&own| own == cost).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vector_form_is_the_plain_one() {
        let mut seed = 1u32;
        let mut random = || {
            seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            (seed >> 24) as i16
        };
        for code in [Code::K5, Code::K7, Code::K13] {
            let states = code.states();
            let [mut old, mut plain, mut vector, mut decisions] = [[0; 4096]; 4];
            let mut came_from_high = [false; 4096];
            for _ in 0..20 {
                old.fill_with(&mut random);
                let (costs, old) = (core::array::from_fn(|_| random()), &old[..states]);
                assert_eq!(
                    step(code, costs, 4, old, &mut vector[..states], &mut decisions[..states]),
                    plain_step(code, costs, old, &mut plain[..states], &mut came_from_high)
                );
                assert_eq!(vector, plain);
                assert!((0..states).all(|state| came_from_high[state] == (decisions[place_of(state)] == 4)));
            }
        }
    }
}
