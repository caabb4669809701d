//! How good a copy is, and how weak a signal still gives one.

/// The fewest bytes that must be changed, added or removed to turn `sent` into `copied`. With `anywhere`, whatever was
/// copied before and after the text is free.
pub fn errors(sent: &[u8], copied: &[u8], anywhere: bool) -> usize {
    let mut row: Vec<u32> = (0..=copied.len() as u32).map(|extra| if anywhere { 0 } else { extra }).collect();
    for &byte in sent {
        let mut diagonal = row[0];
        row[0] += 1;
        for (index, &other) in copied.iter().enumerate() {
            let best = (diagonal + u32::from(byte != other)).min(row[index].min(row[index + 1]) + 1);
            diagonal = std::mem::replace(&mut row[index + 1], best);
        }
    }
    row.into_iter().skip(if anywhere { 0 } else { copied.len() }).min().unwrap_or(0) as usize
}

/// The SNR at which the error rate falls through `limit`, from rates at whole decibels, or `None` if it is over 30 dB.
/// The search starts at `guess_db`.
///
/// # Errors
/// Those of `error_rate`.
pub fn threshold<E>(
    limit: f64,
    guess_db: f64,
    mut error_rate: impl FnMut(f64) -> Result<f64, E>,
) -> Result<Option<f64>, E> {
    let mut excess = |snr_db: f64| Ok((error_rate(snr_db)?.max(1e-4) / limit).ln());
    let mut last = (guess_db.round(), excess(guess_db.round())?);
    let step = last.1.signum();
    while last.0.abs() < 30.0 {
        let next = (last.0 + step, excess(last.0 + step)?);
        if next.1.signum() != step {
            return Ok(Some(last.0 + step * last.1 / (last.1 - next.1)));
        }
        last = next;
    }
    Ok(None)
}
