//! The diagram of the activity model in `docs/receiver.md` is the model.

use psk31_modem::demod::activity::MOVES;

#[test]
fn the_diagram_has_every_move_with_its_cost_and_no_other() {
    let page = include_str!("../../../docs/receiver.md");
    let drawn: Vec<&str> = page.lines().filter(|line| line.contains("-->")).map(str::trim).collect();
    let moves: Vec<String> = MOVES.iter().map(|one| format!("{:?} --> {:?}: {}", one.from, one.to, one.cost)).collect();
    assert_eq!(drawn, moves);
}
