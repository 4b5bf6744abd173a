//! A child process that outlives neither its owner nor gramsat, even if gramsat is killed.

use std::io;
use std::process::{Child, Command};

/// Ends the child, and whatever it has started, when dropped.
pub(super) struct Process {
    pub child: Child,
    /// Does the ending, once its standard input closes.
    keeper: Option<Child>,
}

impl Process {
    #[cfg(unix)]
    pub fn start(command: &mut Command) -> io::Result<Self> {
        use std::io::Write;
        use std::os::unix::process::CommandExt;
        use std::process::Stdio;

        let mark = format!("GRAMSAT_RUN_{:x}_{:x}", std::process::id(), fastrand::u64(..));
        let mut keeper = Command::new("/bin/sh")
            .args(["-c", include_str!("../../../scripts/support/keeper.sh"), "keeper", &mark])
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()?;
        let child = command.env(&mark, "1").process_group(0).spawn().inspect_err(|_| _ = keeper.wait())?;
        if let Some(pipe) = &mut keeper.stdin {
            // The mark finds the child even if this fails.
            _ = writeln!(pipe, "{}", child.id());
        }
        Ok(Process { child, keeper: Some(keeper) })
    }

    #[cfg(not(unix))]
    pub fn start(command: &mut Command) -> io::Result<Self> {
        Ok(Process { child: command.spawn()?, keeper: None })
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // These fail only for a process that has ended already. Waiting closes the keeper's input.
        _ = self.keeper.as_mut().map(Child::wait);
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
