//! Ctrl-C and other signals. Every file is whole at every moment, so stopping needs no clean-up.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

use crate::messages::shell_word;
use crate::progress::{Display, Standing};

const PATIENCE: Duration = Duration::from_millis(50);
/// How long the last words may take, should the terminal or the pipe be blocked.
const GRACE: Duration = Duration::from_millis(500);

/// Makes a file that is too large for `ulimit -f` an error like any other.
pub fn survive_file_size_limit() {
    #[cfg(unix)]
    flag::register(signal_hook::consts::SIGXFSZ, Arc::default()).ok();
}

/// Whether the parent has the program ignore a signal, as a shell does for a job in the background.
#[cfg(unix)]
#[allow(unsafe_code, reason = "no safe call reads a signal's action")]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and without a new action the call only writes the old.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn is_ignored(_: i32) -> bool {
    false
}

/// From now on, SIGINT and SIGTERM end the program only once it has said how to go on.
pub fn explain_when_stopped(display: Arc<Display>, is_fresh: bool) {
    let caught = Arc::new(AtomicUsize::new(0));
    for signal in [SIGINT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal)) {
        flag::register_usize(signal, caught.clone(), signal as usize).ok();
    }
    std::thread::spawn(move || {
        while caught.load(Ordering::Relaxed) == 0 {
            std::thread::sleep(PATIENCE);
        }
        // The program ends by the signal itself, which is how a shell knows to stop its script too.
        let signal = caught.load(Ordering::Relaxed) as i32;
        let end = move || low_level::emulate_default_handler(signal).ok();
        std::thread::spawn(move || {
            std::thread::sleep(GRACE);
            end()
        });
        display.close(|standing| last_words(&standing, is_fresh));
        end()
    });
}

fn last_words(Standing { kept, runs, arrays, cluster }: &Standing, is_fresh: bool) -> String {
    let done = if *runs == 0 {
        String::new()
    } else {
        format!(" {kept} of {runs} runs are finished and kept.")
    };
    let again =
        format!("run the same command again{}", if is_fresh { ", without --fresh" } else { "" });
    if arrays.is_empty() {
        return format!(
            "\nInterrupted.{done}\nTo go on, {again}. Long runs in time resume from their last checkpoint."
        );
    }
    let cluster = cluster.iter().map(|name| format!("--clusters={}", shell_word(name)));
    let arrays: Vec<String> = cluster.chain(arrays.iter().map(u64::to_string)).collect();
    format!(
        "\nInterrupted.{done} The tasks in Slurm's queue go on.\nTo gather them, {again}. To stop them: scancel {}",
        arrays.join(" ")
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_command_that_stops_the_tasks_names_their_cluster() {
        let standing =
            Standing { kept: 0, runs: 2, arrays: vec![7, 8], cluster: Some("big".into()) };
        assert!(last_words(&standing, false).ends_with("scancel --clusters=big 7 8"));
    }
}
