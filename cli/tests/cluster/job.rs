//! Starts and kills MPI jobs.

use std::fs;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

/// Each rank leaves its process id in the folder, and then becomes the program.
const RANK: &str = r#"echo $$ > "pid-$OMPI_COMM_WORLD_RANK" && exec "$@""#;

/// A job that hangs is ended after this many seconds.
const LONGEST: &str = "240";

pub struct Job(Child);

impl Job {
    pub fn start(folder: &Path, program: &Path, arguments: &str, variables: &[(&str, &str)]) -> Self {
        let mut command = Command::new("mpirun");
        command.args(["-n", "3", "--host", "localhost:3", "--bind-to", "none", "--timeout", LONGEST]);
        for (name, value) in [
            ("pml", "ob1"),
            ("btl", "self,tcp"),
            ("btl_tcp_if_include", "lo"),
            ("oob_tcp_if_include", "lo"),
            ("mpi_yield_when_idle", "1"),
        ] {
            command.args(["--mca", name, value]);
        }
        command.args(["sh", "-c", RANK, "rank"]).arg(program).args(arguments.split_whitespace());
        // Containers often have no other user.
        command.envs([("OMPI_ALLOW_RUN_AS_ROOT", "1"), ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1")]);
        command.envs(variables.iter().copied()).env("TMPDIR", folder).current_dir(folder);
        Self(command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().expect("mpirun"))
    }

    /// Whether it succeeded, its standard output and its standard error.
    pub fn finish(self) -> (bool, String, String) {
        let output = self.0.wait_with_output().unwrap();
        (output.status.success(), String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap())
    }

    /// Kills rank 2 once all `files` are in `folder`, and checks that this ends the job.
    pub fn kill_a_rank_after(mut self, folder: &Path, files: &[String]) {
        while !files.iter().all(|file| folder.join(file).exists()) {
            assert!(self.0.try_wait().unwrap().is_none(), "{:?}", self.finish());
            std::thread::sleep(Duration::from_millis(20));
        }
        let rank = fs::read_to_string(folder.join("pid-2")).unwrap();
        assert!(Command::new("sh").args(["-c", "kill -KILL $0", rank.trim()]).status().unwrap().success());
        let (succeeded, _, err) = self.finish();
        assert!(!succeeded && err.contains("signal 9"), "{err}");
    }
}
