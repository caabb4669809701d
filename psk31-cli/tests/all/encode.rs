//! `encode`, pipes, and the small commands.

use crate::common::{Folder, TEXT, TUNED, integers, usual};
use std::io::{Read, Write};

fn on_the_air(options: &str, text: &[u8]) -> Vec<u8> {
    let folder = Folder::new();
    let audio = folder.run(&format!("encode --mode bpsk250 -o -{options}"), text).bytes;
    folder.run("decode --mode bpsk250 --freq 1000 --bytes -", &audio).bytes
}

#[test]
fn text_goes_out_as_utf_8_with_cr_lf_however_it_was_saved() {
    let wide = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{mark}Café €5\r\nok\n").encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    for saved in [
        &b"Caf\xc3\xa9 \xe2\x82\xac5\nok\n"[..],
        b"\xef\xbb\xbfCaf\xc3\xa9 \xe2\x82\xac5\r\nok\r\n",
        b"Caf\xe9 \x805\rok\r",
        b"Caf\xc3\xa9 \x805\nok\n",
        &wide("\u{feff}", u16::to_le_bytes),
        &wide("\u{feff}", u16::to_be_bytes),
        &wide("", u16::to_le_bytes),
        &wide("", u16::to_be_bytes),
    ] {
        assert_eq!(on_the_air("", saved), "Café €5\r\nok\r\n".as_bytes());
    }
}

#[test]
fn bytes_are_sent_exactly() {
    let all: Vec<u8> = (0..=255).cycle().take(600).collect();
    assert_eq!(on_the_air(" --bytes", &all), all);
}

#[test]
fn every_raw_format_and_iq_go_through_a_pipe() {
    let folder = Folder::new();
    for format in ["--raw s16", "--raw f32", "--raw cs16", "--raw cf32", "--raw cu8"] {
        let freq = if format.contains('c') { -3000 } else { 3000 };
        let audio = folder
            .run(&format!("encode -o - --mode qpsk63 --freq {freq} --rate 12000 {format}"), TEXT.as_bytes())
            .bytes;
        let run = folder.run(&format!("decode - --rate 12000 {format}"), &audio);
        assert!(
            run.out.trim_end() == TEXT && run.err.contains("--mode qpsk63") && !run.err.contains("reverse"),
            "{format}: {}",
            run.err
        );
    }
    assert!(folder.run("encode hello -o iq.wav --iq --freq -500", b"").ok);
    assert_eq!(folder.run("decode iq.wav --iq --mode bpsk31 --freq -500", b"").out, "hello\n");
}

#[test]
fn text_appears_while_the_pipe_is_still_open() {
    let mut child =
        Folder::new().command(&format!("{TUNED} - --raw s16 --rate 8000")).current_dir(".").spawn().unwrap();
    let (audio, mut pipe, mut start) = (usual(8000), child.stdin.take().unwrap(), [0; 5]);
    pipe.write_all(&integers(&audio[..audio.len() - 8000], 2)).unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut start).unwrap();
    assert_eq!(&start, b"CQ de");
    drop(pipe);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::with("audio", &crate::common::plain(&usual(8000)));
    for arguments in ["encode hello -o -", &format!("{TUNED} audio"), "scan audio --json", "modes"] {
        let output = folder.command(arguments).stdout(std::io::pipe().unwrap().1).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{arguments}");
    }
}

#[cfg(unix)]
#[test]
fn an_interrupted_encode_leaves_the_old_file_and_nothing_else() {
    let folder = Folder::with("out", b"old");
    let mut child = folder.command("encode -o out --raw s16 --rate 384000").spawn().unwrap();
    child.stdin.take().unwrap().write_all(&[b'x'; 2000]).unwrap();
    let is_under_way = |entry: std::io::Result<std::fs::DirEntry>| entry.unwrap().metadata().unwrap().len() > 3;
    while !std::fs::read_dir(&folder.0).unwrap().any(is_under_way) {}
    std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert!(!child.wait().unwrap().success());
    assert!(folder.read("out") == b"old" && std::fs::read_dir(&folder.0).unwrap().count() == 1);
}

#[test]
fn modes_help_and_completions_say_what_there_is() {
    let folder = Folder::new();
    let modes = folder.run("modes", b"").out;
    assert_eq!(modes.lines().count(), 54);
    assert!(
        modes
            .lines()
            .any(|row| row.split_whitespace().take(4).eq(["PSK63RC4", "62.5", "4", "380"]) && row.ends_with("6,450"))
    );
    assert!(folder.run("decode --help", b"").out.contains("Examples:"));
    assert!(folder.run("completions bash", b"").out.contains("--waterfall"));
}

#[test]
fn a_byte_that_the_mode_cannot_carry_is_named() {
    let encode = |mode| Folder::new().run(&format!("encode --bytes --mode {mode} -o -"), b"ab\0c");
    let (robust, plain) = (encode("psk250r"), encode("bpsk250"));
    assert!(robust.ok && robust.err.contains("byte 2 of the text is 0x00"), "{}", robust.err);
    assert!(plain.ok && plain.err.is_empty(), "{}", plain.err);
}

#[test]
fn a_mode_that_is_refused_gets_the_form_and_the_range_of_a_custom_rate() {
    for mode in ["psk10", "bpsk@0.5", "bpsk@", "bpsk@2001"] {
        let run = Folder::new().run(&format!("encode hi --mode {mode} -o -"), b"");
        assert!(!run.ok && run.err.contains("bpsk@RATE or qpsk@RATE, from 1 to 2000 Bd"), "{}", run.err);
    }
}
