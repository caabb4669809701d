//! Macros: text that one key types.

use crate::{Side, Station, Status};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

/// One for each function key.
const MOST_MACROS: usize = 12;

/// A macro file is wrong, or a macro cannot be used yet. The message says why.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MacroError(String);

impl fmt::Display for MacroError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for MacroError {}

/// Text that one key types.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Macro {
    /// A word for the key.
    pub label: String,
    /// In it, `{word}` stands for that word's value, and `{{` for a brace.
    pub text: String,
    /// Whether it starts an over.
    pub start: bool,
    /// Whether it ends the over.
    pub end: bool,
}

/// The form of the file.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(default)]
    words: BTreeMap<String, String>,
    #[serde(default, rename = "macro")]
    macros: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    label: String,
    text: String,
    #[serde(default)]
    start: bool,
    #[serde(default)]
    end: bool,
}

/// Up to twelve macros, and the words that they use. It parses from TOML. The default has the macros of a plain contact,
/// and so does a file that has only words.
///
/// ```
/// let macros: psk31_station::Macros = r#"
///     [words]
///     mycall = "N0CALL"
///
///     [[macro]]
///     label = "QRZ"
///     text = "QRZ? de {mycall} k"
///     start = true
///     end = true
/// "#.parse()?;
/// assert_eq!(macros.all()[0].label, "QRZ");
/// # Ok::<(), psk31_station::MacroError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Macros {
    words: BTreeMap<String, String>,
    macros: Vec<Macro>,
}

impl Default for Macros {
    fn default() -> Self {
        // A test shows that it parses.
        Self::parse(include_str!("macros.toml")).unwrap_or(Self { words: BTreeMap::new(), macros: Vec::new() })
    }
}

impl FromStr for Macros {
    type Err = MacroError;

    fn from_str(text: &str) -> Result<Self, MacroError> {
        let own = Self::parse(text)?;
        Ok(if own.macros.is_empty() { Self { words: own.words, ..Self::default() } } else { own })
    }
}

impl Macros {
    fn parse(text: &str) -> Result<Self, MacroError> {
        let file: File = toml::from_str(text).map_err(|error| {
            let before = text.bytes().take(error.span().map_or(0, |span| span.start));
            MacroError(format!("line {}: {}", before.filter(|&byte| byte == b'\n').count() + 1, error.message()))
        })?;
        if file.macros.len() > MOST_MACROS {
            return Err(MacroError(format!(
                "it has {} macros, and there are keys for {MOST_MACROS}",
                file.macros.len()
            )));
        }
        let mut macros = Vec::new();
        for Entry { label, text, start, end } in file.macros {
            fill_in(&text, |_| Some(String::new()))
                .map_err(|error| MacroError(format!("the macro '{label}': {error}")))?;
            macros.push(Macro { label, text, start, end });
        }
        Ok(Self { words: file.words, macros })
    }

    /// The macros, in the order of their keys.
    pub fn all(&self) -> &[Macro] {
        &self.macros
    }

    /// A word's value.
    pub fn word(&self, name: &str) -> Option<&str> {
        self.words.get(name).map(String::as_str).filter(|value| !value.is_empty())
    }

    /// Gives a word a value, such as `call` for the other station's call sign. An empty one is none.
    pub fn set_word(&mut self, name: &str, value: &str) {
        self.words.insert(name.into(), value.into());
    }

    /// The other station's call sign: the word `call` if that has a value, or else that of the station which is
    /// [picked](Status::picked).
    pub fn call<'a>(&'a self, status: &'a Status) -> Option<&'a str> {
        self.word("call").or_else(|| status.picked()?.call.as_deref())
    }

    /// Has a station type a macro. It gives the words `mode`, [`call`](Self::call), and `snr` for the last over that it heard.
    ///
    /// # Errors
    /// If a word has no value, or too much is waiting to be sent. No over is started then.
    pub fn play(&self, chosen: &Macro, station: &Station) -> Result<(), MacroError> {
        let status = station.status();
        let last_snr_db =
            status.contact.iter().rev().filter(|over| over.side == Side::Them).find_map(|over| over.snr_db);
        let text = fill_in(&chosen.text, |name| match name {
            "mode" => Some(status.settings.mode().to_string()),
            "snr" => {
                status.meters.map(|meters| meters.snr_db()).or(last_snr_db).map(|db| (db.round() as i32).to_string())
            }
            "call" => self.call(&status).map(String::from),
            _ => self.word(name).map(String::from),
        })?;
        let typed = station.type_text(&text).and_then(|()| if chosen.end { station.end_over() } else { Ok(()) });
        typed.map_err(|full| MacroError(full.to_string()))?;
        if chosen.start {
            station.start_over();
        }
        Ok(())
    }
}

fn fill_in(mut template: &str, value_of: impl Fn(&str) -> Option<String>) -> Result<String, MacroError> {
    let mut text = String::new();
    while let Some((plain, rest)) = template.split_once('{') {
        text += plain;
        if let Some(rest) = rest.strip_prefix('{') {
            text.push('{');
            template = rest;
            continue;
        }
        let (name, rest) =
            rest.split_once('}').ok_or_else(|| MacroError("a { has no }; write {{ for a brace".into()))?;
        text += &value_of(name).ok_or_else(|| MacroError(format!("{{{name}}} has no value yet")))?;
        template = rest;
    }
    Ok(text + template)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_of_words_has_the_usual_macros() {
        let macros: Macros = "\u{feff}[words]\r\nmycall = 'N0CALL'\r\n".parse().unwrap();
        assert_eq!((macros.all()[0].label.as_str(), macros.word("mycall")), ("CQ", Some("N0CALL")));
    }

    #[test]
    fn a_value_is_not_filled_in_again() {
        assert_eq!(fill_in("{{a} {b}", |_| Some("{c}".into())).unwrap(), "{a} {c}");
    }

    #[test]
    fn a_mistake_is_named() {
        let entry = "[[macro]]\nlabel = 'a'\ntext = 'b'\n";
        for (file, expected) in [
            (format!("{entry}strat = true"), "line 4: unknown field `strat`"),
            ("[[macro]]\nlabel = 'a'\ntext = '{b'".into(), "the macro 'a': a { has no }"),
            (entry.repeat(13), "it has 13 macros"),
        ] {
            let error = file.parse::<Macros>().unwrap_err().to_string();
            assert!(error.starts_with(expected), "{error}");
        }
    }
}
