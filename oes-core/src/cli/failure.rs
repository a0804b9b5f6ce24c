use std::io::{self, Write};
use std::process::ExitCode;

use crate::input::InputError;
use crate::model::{Error, ErrorKind};

/// Why a command did not succeed.
pub(super) enum Failure {
    /// The arguments are wrong, or ask for help.
    Usage(clap::Error),
    Error(Error),
    /// Standard output cannot be written.
    Output(io::Error),
}

impl Failure {
    /// Tells the user, and gives the exit status.
    pub(super) fn report(self) -> ExitCode {
        let (message, status) = match self {
            Self::Usage(error) => {
                let _ = error.print();
                return ExitCode::from(if error.use_stderr() { 2 } else { 0 });
            }
            // The reader has seen enough, as `head` does.
            Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return ExitCode::SUCCESS,
            Self::Output(error) => (format!("cannot write the output: {error}"), 2),
            Self::Error(error) => (error.to_string(), if error.kind() == ErrorKind::Input { 2 } else { 1 }),
        };
        tell(&format!("error: {message}"));
        ExitCode::from(status)
    }
}

/// Writes a line to standard error, if that is still open.
pub(super) fn tell(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Gives a hint that only a person who watches needs.
pub(super) fn tell_terminal(line: &str) {
    if io::IsTerminal::is_terminal(&io::stderr()) {
        tell(line);
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self::Error(error.into())
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

impl From<serde_json::Error> for Failure {
    fn from(error: serde_json::Error) -> Self {
        Self::Output(error.into())
    }
}

impl From<csv::Error> for Failure {
    fn from(error: csv::Error) -> Self {
        Self::Output(match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    }
}
