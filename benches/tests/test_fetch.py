"""Fetching, from a folder and from a repository in a folder."""

import bz2
import contextlib
import io
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import fetch, sets

FIRST, SECOND = b"the first file\n", b"the second file\n"


class Fetch(unittest.TestCase):
    def setUp(self):
        self.root = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.errors = self.enterContext(contextlib.redirect_stderr(io.StringIO()))
        self.enterContext(contextlib.redirect_stdout(io.StringIO()))
        self.data, self.copy = self.root / "data", self.root / "owner/name"
        (self.copy / "deep").mkdir(parents=True)
        (self.copy / "deep/set-FIRST.mps.bz2").write_bytes(bz2.compress(FIRST))
        (self.copy / "first.mps.gz").write_bytes(b"\x1f\x8b cut short")
        (self.copy / "renamed").write_bytes(SECOND)
        lines = [f"first.mps 1 = {sets.checksum(FIRST)}", f"second.mps - - {sets.checksum(SECOND)} renamed"]
        (self.root / "list.tsv").write_text("\n".join([f"source {fetch.GITHUB}owner/name", *lines]))
        self.instances = sets.load(str(self.root / "list.tsv"))

    def commit(self):
        git = ["git", "-C", self.copy, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for arguments in (["init"], ["config", "uploadpack.allowFilter", "true"], ["add", "."], ["commit", "-m", "."]):
            subprocess.run(git + arguments, check=True, capture_output=True)

    def test_a_folder(self):
        self.assertTrue(fetch.fetch(self.instances, self.data, self.copy))
        self.assertEqual([it.read(self.data) for it in self.instances], [FIRST, SECOND])
        self.instances[0].path(self.data).write_bytes(SECOND)
        with self.assertRaisesRegex(sets.UsageError, "checksum"):
            self.instances[0].read(self.data)

    def test_a_file_that_differs_is_not_taken(self):
        (self.copy / "renamed").write_bytes(FIRST)
        self.assertFalse(fetch.fetch(self.instances, self.data, self.copy))
        self.assertIn("second.mps is missing", self.errors.getvalue())

    def test_a_repository_whose_files_have_since_changed(self):
        self.commit()
        (self.copy / "renamed").write_bytes(b"changed")
        self.commit()
        self.assertFalse(fetch.fetch(self.instances, self.data, mirror=(self.root / "nowhere").as_uri()))
        self.assertTrue(fetch.fetch(self.instances, self.data, mirror=self.root.as_uri()))
        self.assertEqual([it.read(self.data) for it in self.instances], [FIRST, SECOND])

    def test_no_two_listed_instances_are_the_same_file(self):
        for name in sets.names():
            checksums = [it.checksum for it in sets.load(name)]
            self.assertEqual(len(set(checksums)), len(checksums))
