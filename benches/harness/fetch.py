"""Fills the data folder from the instances' repositories, or from a folder that holds copies.

A file is recognised by its checksum, so its folder and its compression do not matter.
"""

import gzip
import os
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Callable
from fnmatch import fnmatchcase
from pathlib import Path

from .sets import Instance, Source, UsageError, unpack

GITHUB = "https://github.com/"


def _git(*arguments: str | Path) -> bytes:
    done = subprocess.run(["git", *arguments], capture_output=True, env=os.environ | {"GIT_TERMINAL_PROMPT": "0"})
    if done.returncode:
        raise OSError(done.stderr.decode(errors="replace").strip())
    return done.stdout


def _store(instances: list[Instance], files: list[tuple[str, str]], read: Callable[[str], bytes], data: Path) -> None:
    """Looks for each instance among `files`, which are paths with the keys to `read` them by."""
    for instance in instances:
        stems = [stem.lower() for stem in (instance.name, instance.alias) if stem]
        patterns = [f"*{stem}{suffix}" for stem in stems for suffix in ("", ".*")]
        for key in dict.fromkeys(key for path, key in files if any(fnmatchcase(path.lower(), it) for it in patterns)):
            try:
                content = unpack(read(key))
            except (OSError, EOFError, ValueError, zlib.error) as error:
                print(f"{key}: {error}", file=sys.stderr)
                continue
            if instance.matches(content):
                target = instance.path(data)
                target.parent.mkdir(parents=True, exist_ok=True)
                partial = target.with_suffix(".part")
                partial.write_bytes(gzip.compress(content, compresslevel=6, mtime=0))
                partial.replace(target)
                break


def _download(instances: list[Instance], source: Source, mirror: str, data: Path) -> None:
    url = mirror.rstrip("/") + "/" + source.url.removeprefix(GITHUB) if source.url.startswith(GITHUB) else source.url
    print(f"fetching {len(instances)} from {url}", flush=True)
    with tempfile.TemporaryDirectory() as clone:
        # Only the history's file names come at first, and then each file that is asked for.
        _git("clone", "--quiet", "--bare", "--filter=blob:none", "--", url, clone)
        changes = ["--raw", "-m", "--root", "--no-abbrev", "--no-renames", "--diff-filter=AM", "--format="]
        log = _git("-C", clone, "log", *changes, source.commit or "--all", "--").decode(errors="replace")
        entries = (line.split("\t", 1) for line in log.splitlines() if line.startswith(":"))
        files = [(path, change.split()[3]) for change, path in entries]
        _store(instances, files, lambda blob: _git("-C", clone, "cat-file", "blob", blob), data)


def fetch(instances: list[Instance], data: Path, folder: Path | None = None, mirror: str = GITHUB) -> bool:
    """Gets those that `data` lacks, and says whether it now has all that have a public source."""

    def lacking() -> list[Instance]:
        return [it for it in instances if not it.path(data).is_file()]

    wanted = lacking()
    if folder is not None:
        if not folder.is_dir():
            raise UsageError(f"{folder} is not a folder")
        files = [(str(path), str(path)) for path in sorted(folder.rglob("*")) if path.is_file()]
        _store(wanted, files, lambda path: Path(path).read_bytes(), data)
    else:
        for source in dict.fromkeys(it.source for it in wanted if it.source):
            try:
                _download([it for it in wanted if it.source == source], source, mirror, data)
            except OSError as error:
                print(f"{source.url}: {error}", file=sys.stderr)
    missing = lacking()
    for it in missing:
        cause = "no file with its name and checksum was found" if it.source or folder else "it has no public source"
        print(f"{it.file} is missing: {cause}", file=sys.stderr)
    print(f"{len(instances) - len(missing)} of {len(instances)} instances are in {data}")
    return not any(it.source for it in missing)
