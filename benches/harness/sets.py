"""The lists of instances in `benches/sets`, whose format `benches/README.md` gives."""

import bz2
import gzip
import hashlib
import math
from dataclasses import dataclass
from pathlib import Path

LISTS = Path(__file__).parent.parent / "sets"
CHECKSUM_DIGITS = 16


class UsageError(Exception):
    """Something that the user must put right before anything can be measured."""


@dataclass(frozen=True)
class Source:
    """A git repository, and the commit in whose history the files are. `None` stands for every branch."""

    url: str
    commit: str | None


@dataclass(frozen=True)
class Instance:
    """One line of a list."""

    file: Path
    """Below the data folder, without `.gz`."""
    best: float | None
    """The best known objective, which is infinite for an infeasible problem."""
    bound: float | None
    checksum: str
    alias: str | None
    """A pattern for the file's name at its source, where that differs."""
    parameter: int | None
    source: Source | None

    @property
    def name(self) -> str:
        return self.file.stem

    def path(self, data: Path) -> Path:
        return data / f"{self.file}.gz"

    def matches(self, content: bytes) -> bool:
        return checksum(content) == self.checksum

    def read(self, data: Path) -> bytes:
        """The unpacked content, which must be the one that was listed."""
        content = unpack(self.path(data).read_bytes())
        if not self.matches(content):
            raise UsageError(f"{self.path(data)} is not the listed file: its checksum differs")
        return content


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:CHECKSUM_DIGITS]


def unpack(content: bytes) -> bytes:
    if content.startswith(b"\x1f\x8b"):
        return gzip.decompress(content)
    return bz2.decompress(content) if content.startswith(b"BZh") else content


def names() -> list[str]:
    return sorted(path.stem for path in LISTS.glob("*.tsv"))


def load(name: str) -> list[Instance]:
    """The instances of the set `name`, or of the list at that path."""
    path = Path(name) if name.endswith(".tsv") else LISTS / f"{name}.tsv"
    if not path.is_file():
        raise UsageError(f"there is no set {name}; the sets are {', '.join(names())}")
    instances, source = [], None
    for number, line in enumerate(path.read_text(encoding="utf-8-sig").splitlines(), 1):
        if not line.strip() or line.startswith("#"):
            continue
        words = line.split()
        try:
            if words[0] == "source":
                source = None if words[1] == "-" else Source(words[1], words[2] if words[2:] else None)
            else:
                instances.append(_instance(Path(path.stem), words, source))
        except (ValueError, IndexError) as error:
            raise UsageError(f"{path}:{number}: {error}") from error
    return instances


def _instance(folder: Path, words: list[str], source: Source | None) -> Instance:
    file, best, bound, digest, alias, parameter = (words + ["-", "-"])[:6]
    value = None if best == "-" else math.inf if best == "infeasible" else float(best)
    return Instance(
        file=folder / file,
        best=value,
        bound=value if bound == "=" else None if bound == "-" else float(bound),
        checksum=digest,
        alias=None if alias == "-" else alias,
        parameter=None if parameter == "-" else int(parameter),
        source=source,
    )


def select(name: str, only: list[str], data: Path) -> list[Instance]:
    """The instances that `only` names, by themselves or by their folder, or else all. They must be in `data`."""
    instances = load(name)
    for word in only:
        if not any(word in (it.name, it.file.parent.name) for it in instances):
            raise UsageError(f"the set {name} has no instance {word}")
    present = []
    for it in instances:
        if only and it.name not in only and it.file.parent.name not in only:
            continue
        if it.path(data).is_file():
            present.append(it)
        elif it.source is None:
            print(f"{it.name} is left out: it has no public source, and is not in {data}")
        else:
            raise UsageError(f"{it.path(data)} is missing; `benches/run fetch {name}` gets it")
    if not present:
        raise UsageError(f"no instance of {name} is in {data}")
    return present
