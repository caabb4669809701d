//! The `psk31` command. Files, pipes, sound cards and terminals live only here.

mod args;
mod charset;
mod check;
mod clock;
mod decode;
mod device;
mod events;
mod input;
mod interrupt;
mod listen;
mod modes;
mod overs;
mod picture;
mod printer;
mod scan;
mod send;
mod spots;
mod station;
mod waterfall;

use anyhow::Result;
use args::{Arguments, Command};
use clap::{CommandFactory, Parser, error::ErrorKind};
use std::io::{self, Write};
use std::process::ExitCode;

/// A file's name may be in a message, so control characters are shown, not obeyed.
fn escaped(message: &str) -> String {
    let escape = |character: char| {
        // The marks that turn the direction of writing round can disguise a name.
        if character.is_control() || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            character.escape_default().collect()
        } else {
            character.to_string()
        }
    };
    message.chars().map(escape).collect()
}

/// Says one line on standard error.
fn say(message: impl std::fmt::Display) {
    // With standard error closed there is nowhere left to say so.
    _ = writeln!(io::stderr(), "psk31: {}", escaped(&message.to_string()));
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Encode(arguments) => send::run(&arguments),
        Command::Decode(arguments) => decode::run(&arguments),
        Command::Scan(arguments) => scan::run(&arguments),
        Command::Spots(arguments) => spots::run(&arguments),
        Command::Station(arguments) => station::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Modes => modes::run(),
        Command::Devices => device::list(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "psk31", &mut script);
            Ok(io::stdout().write_all(&script)?)
        }
    }
}

fn main() -> ExitCode {
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) if !error.use_stderr() || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand => {
            error.exit()
        }
        Err(error) => {
            let text = error.to_string();
            let lines = text.lines().take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more"));
            say(lines.flat_map(str::split_whitespace).skip(1).collect::<Vec<_>>().join(" "));
            return ExitCode::from(2);
        }
    };
    match run(arguments.command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error)
            if error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            say(format_args!("{error:#}"));
            ExitCode::FAILURE
        }
    }
}
