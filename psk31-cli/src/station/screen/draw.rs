//! The screen, from top to bottom.

use super::spectrum::Axis;
use super::{Desk, Focus, commands, keys};
use psk31_station::{Activity, Heard, Over, Side, Status};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Borders, Paragraph};
use std::collections::VecDeque;

const TYPED_LINES: u16 = 3;

pub(super) fn draw(frame: &mut Frame<'_>, desk: &mut Desk<'_>) {
    let (status, area) = (desk.station.status(), frame.area());
    let notices = desk.notices.iter().flat_map(|(_, notice)| wrap(notice, area.width.into()));
    let notices: Vec<Line<'_>> = notices.map(|line| line.yellow().into()).collect();
    let rows = (status.heard.len() as u16).clamp(1, (area.height / 4).max(1));
    let [header, bars, scale, heard, contact, said, typed, macros, help] = Layout::vertical([
        Constraint::Length(2),
        Constraint::Length(1),
        Constraint::Length(1),
        Constraint::Length(1 + rows),
        Constraint::Fill(1),
        Constraint::Length((notices.len() as u16).min(area.height / 4)),
        Constraint::Length(1 + TYPED_LINES),
        Constraint::Length(1),
        Constraint::Length(1),
    ])
    .areas(area);

    frame.render_widget(Paragraph::new(vec![tuning(desk, &status), meters(&status)]), header);
    let axis = Axis::new(&status, area.width);
    frame.render_widget(axis.bars(&status), bars);
    frame.render_widget(axis.scale(&status), scale);
    draw_heard(frame, heard, &status);
    draw_contact(frame, contact, desk, &status);
    let hidden = notices.len().saturating_sub(said.height.into()) as u16;
    frame.render_widget(Paragraph::new(notices).scroll((hidden, 0)), said);
    draw_typed(frame, typed, desk, &status);
    let key = |(number, own): (usize, &psk31_station::Macro)| {
        [format!("F{number}").bold(), format!(" {}  ", crate::escaped(&own.label)).into()]
    };
    frame.render_widget((1..).zip(desk.macros.all()).flat_map(key).collect::<Line<'_>>(), macros);
    frame.render_widget(if matches!(desk.focus, Focus::Text) { keys::HELP } else { commands::HELP }.dim(), help);
}

fn wrap(text: &str, width: usize) -> Vec<String> {
    textwrap::wrap(&text.replace('\t', "    "), width.max(1)).into_iter().map(String::from).collect()
}

/// Draws a rule with a title, and returns the room under it.
fn section(frame: &mut Frame<'_>, area: Rect, title: &str) -> Rect {
    let block = Block::new().borders(Borders::TOP).border_style(Style::new().dim()).title(format!("─ {title} "));
    let inner = block.inner(area);
    frame.render_widget(block, area);
    inner
}

fn tuning(desk: &Desk<'_>, status: &Status) -> Line<'static> {
    let (seconds, carrier_hz) = (status.time_on_air.as_secs(), status.settings.carrier_hz());
    let on_air = |word: &str| format!(" {word} {}:{:02} ", seconds / 60, seconds % 60).white().on_red();
    let state = match status.activity {
        Activity::Listening => " RX ".black().on_green(),
        Activity::Waiting => " WAIT ".black().on_yellow(),
        Activity::Tuning => on_air("TUNE"),
        _ => on_air("TX"),
    };
    let radio = status.dial_hz.map(|dial_hz| format!("  {:.3} kHz", (dial_hz + f64::from(carrier_hz)) / 1000.0));
    let place = format!(" {}  {carrier_hz:.0} Hz{}  ", status.settings.mode(), radio.unwrap_or_default());
    let switch = |(name, switch): (&str, _)| {
        if desk.station.is_on(switch) { format!(" {}", name.to_uppercase()).green() } else { format!(" {name}").dim() }
    };
    [state.bold(), place.bold()].into_iter().chain(commands::SWITCHES.map(switch)).collect()
}

fn meters(status: &Status) -> Line<'static> {
    let Some(meters) = status.meters else { return if status.is_busy { " busy" } else { " clear" }.dim().into() };
    let imd = meters.imd_db().map(|imd_db| format!("  IMD {imd_db:.0} dB")).unwrap_or_default();
    let (hz, snr_db, quality) = (meters.frequency_hz(), meters.snr_db(), meters.quality_percent());
    format!(" {hz:.1} Hz  SNR {snr_db:+.0} dB  quality {quality}%{imd}").into()
}

fn draw_heard(frame: &mut Frame<'_>, area: Rect, status: &Status) {
    let area = section(frame, area, &format!("Heard: {}", status.heard.len()));
    let below = status.heard.iter().filter(|heard| heard.carrier_hz < status.settings.carrier_hz()).count();
    let first =
        below.saturating_sub(usize::from(area.height) / 2).min(status.heard.len().saturating_sub(area.height.into()));
    let row = |heard: &Heard| {
        let snr = heard.snr_db.map_or(String::new(), |snr_db| format!("{snr_db:+.0} dB"));
        let call = heard.call.as_deref().unwrap_or_default();
        let start = format!("{:>5.0} {:<10} {snr:>6}  {call:<9} ", heard.carrier_hz, heard.mode);
        let text = heard.text.split_whitespace().collect::<Vec<_>>().join(" ");
        let line = Line::from(format!("{start}{}", end_of(&text, usize::from(area.width).saturating_sub(start.len()))));
        match (Some(heard) == status.picked(), heard.is_sending) {
            (true, _) => line.reversed(),
            (false, true) => line,
            (false, false) => line.dim(),
        }
    };
    frame.render_widget(Paragraph::new(status.heard[first..].iter().map(row).collect::<Vec<_>>()), area);
}

/// As much of the end of a text as fits in so many columns.
fn end_of(text: &str, columns: usize) -> &str {
    text.char_indices()
        .map(|(place, _)| &text[place..])
        .find(|end| Span::from(*end).width() <= columns)
        .unwrap_or_default()
}

/// An over's lines. The first has its time in UTC and its side, in a margin that received text cannot reach.
fn lines_of(over: &Over, width: usize) -> Vec<Line<'static>> {
    let time = jiff::Timestamp::try_from(over.time).unwrap_or_default();
    let (side, style) = if over.side == Side::Us { ("TX", Style::new().light_red()) } else { ("RX", Style::new()) };
    let snr = over.snr_db.map_or(String::new(), |snr_db| format!("{snr_db:+.0}"));
    let mut margin = format!("{} {side} {snr:>3} │ ", time.strftime("%H:%M:%S"));
    let margin_width = margin.chars().count();
    let line = |text: String| {
        let start = std::mem::replace(&mut margin, format!("{:>margin_width$}", "│ "));
        Line::from(vec![start.dim(), Span::styled(text, style)])
    };
    wrap(over.text.trim_matches('\n'), width.saturating_sub(margin_width)).into_iter().map(line).collect()
}

fn draw_contact(frame: &mut Frame<'_>, area: Rect, desk: &mut Desk<'_>, status: &Status) {
    let with = desk.macros.call(status).map(|call| format!(" with {}", crate::escaped(call))).unwrap_or_default();
    let back = if desk.scroll > 0 { ", scrolled back" } else { "" };
    let area = section(frame, area, &format!("Contact{with}{back}"));
    let (height, mut lines) = (usize::from(area.height), VecDeque::new());
    for over in status.contact.iter().rev() {
        if lines.len() >= height + desk.scroll {
            break;
        }
        lines_of(over, area.width.into()).into_iter().rev().for_each(|line| lines.push_front(line));
    }
    desk.scroll = desk.scroll.min(lines.len().saturating_sub(height));
    lines.drain(..lines.len().saturating_sub(height + desk.scroll));
    frame.render_widget(Paragraph::new(Vec::from(lines)), area);
}

fn draw_typed(frame: &mut Frame<'_>, area: Rect, desk: &Desk<'_>, status: &Status) {
    let (title, text) = match &desk.focus {
        Focus::Text => ("To send", &status.typed),
        Focus::Command(line) => ("Set", line),
    };
    let area = section(frame, area, title);
    // A mark stands in for the cursor, so that a space at the end keeps its room.
    let mut lines = wrap(&format!("{text}_"), area.width.into());
    lines.last_mut().map(String::pop);
    let lines: Vec<Line<'_>> =
        lines.split_off(lines.len().saturating_sub(area.height.into())).into_iter().map(Line::from).collect();
    if let Some(last) = lines.last() {
        frame.set_cursor_position((area.x + last.width() as u16, area.y + lines.len() as u16 - 1));
    }
    frame.render_widget(Paragraph::new(lines), area);
}
