"""Fetch the files that the manifests in datasets/ name: from a registry through its own client, or through git."""

import gzip
import hashlib
import logging
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from jamak import paths

log = logging.getLogger(__name__)

_CLIENTS = {"npm": ("npm",), "deb": ("apt-get", "dpkg-deb"), "pypi": (), "git": ("git",)}
_PATIENCE = 900  # seconds for one package
_FAULTS = (OSError, subprocess.SubprocessError, tarfile.TarError, zipfile.BadZipFile)


@dataclass(frozen=True)
class Source:
    """Some files of one package or repository: a font family, a set of pictures, or a text."""

    name: str
    kind: str
    package: str  # npm:NAME, deb:NAME, pypi:NAME or git:URL
    version: str  # of a repository, a whole commit
    licence: str
    files: Sequence[str]  # those of a repository may be glob patterns
    unseen: bool = False
    sha256: str | None = None  # of its files end to end: in the order given, and by name within a pattern
    index: int = 0  # which font of a collection
    form: str = "lines"  # how a text is laid out
    credit: str = ""

    @property
    def folder(self) -> Path:
        name = "".join(c if c.isalnum() or c in ".-" else "_" for c in f"{self.package}-{self.version}")
        return paths.data_home() / "downloads" / name

    def local(self, file: str) -> Path:
        """Where one of its files lies once fetched."""
        return self.folder / file.removesuffix(".gz")

    def below(self, folder: Path) -> list[Path]:
        """Its files in `folder`, with patterns spelt out."""
        return [path for file in self.files for path in (sorted(folder.glob(file)) if "*" in file else [folder / file])]

    @property
    def receipt(self) -> Path:
        """Written last, since a pattern cannot tell whether all its files have come."""
        return self.folder / f".{self.name}-{self.sha256}"

    @property
    def fetched(self) -> bool:
        whole = not self.package.startswith("git:") or self.receipt.exists()
        return whole and all("*" in file or self.local(file).is_file() for file in self.files)


def manifest(name: str) -> list[Source]:
    """The sources in datasets/NAME.toml."""
    with (paths.MANIFESTS / f"{name}.toml").open("rb") as file:
        return [Source(**fields) for fields in tomllib.load(file)["source"]]


def checksum(files: Sequence[Path]) -> str:
    digest = hashlib.sha256()
    for file in files:
        digest.update(file.read_bytes())
    return digest.hexdigest()


def fetch(sources: Sequence[Source]) -> list[Source]:
    """Download what is missing, and return the sources that are at hand. A warning names those left out."""
    wanted = defaultdict(list)
    for source in sources:
        if not source.fetched:
            wanted[source.package, source.version].append(source)
    for number, ((package, version), group) in enumerate(wanted.items(), 1):
        names = sorted({source.name for source in group})
        some = ", ".join(names[:3]) + f" and {len(names) - 3} more" * (len(names) > 3)
        log.info("Downloading %s from %s (%d of %d)", some, package, number, len(wanted))
        try:
            registry, name = package.split(":", 1)
            if missing := [client for client in _CLIENTS[registry] if not shutil.which(client)]:
                raise FileNotFoundError(f"{missing[0]} is not installed")
            if registry == "git":
                _fetch_commit(name, version, group)
            else:
                _fetch_package(registry, name, version, group)
        except _FAULTS as error:
            cause = str(getattr(error, "stderr", None) or error).strip().splitlines()[-1]
            lost = ", ".join(sorted({source.name for source in group if not source.fetched}))
            log.warning("Left out %s: cannot get %s %s (%s)", lost, package, version, cause)
    return [source for source in sources if source.fetched]


def _run(command: Sequence[str], folder: str) -> None:
    client = shutil.which(command[0]) or command[0]  # on Windows, npm is npm.cmd
    quiet = os.environ | {"GIT_TERMINAL_PROMPT": "0"}
    subprocess.run(
        [client, *command[1:]], cwd=folder, env=quiet, check=True, capture_output=True, text=True, timeout=_PATIENCE
    )


def _keep(target: Path, content: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}.{os.getpid()}")
    partial.write_bytes(content)
    partial.replace(target)


def _fetch_commit(url: str, commit: str, sources: Sequence[Source]) -> None:
    """Only the named files of one commit are downloaded, where the server can filter."""
    with tempfile.TemporaryDirectory() as scratch:
        _run(["git", "init", "--quiet"], scratch)
        _run(["git", "remote", "add", "origin", url], scratch)
        _run(["git", "fetch", "--quiet", "--depth=1", "--filter=blob:none", "origin", commit], scratch)
        as_committed = ["-c", "core.autocrlf=false", "-c", "core.eol=lf"]
        _run(["git", *as_committed, "checkout", commit, "--", *(f for s in sources for f in s.files)], scratch)
        sound = [source for source in sources if checksum(source.below(Path(scratch))) == source.sha256]
        for source in sound:
            for file in source.below(Path(scratch)):
                _keep(source.folder / file.relative_to(scratch), file.read_bytes())
            _keep(source.receipt, b"")
    if len(sound) < len(sources):
        raise OSError("its files do not match the manifest's checksum")


def _fetch_package(registry: str, name: str, version: str, sources: Sequence[Source]) -> None:
    command = {
        "npm": ["npm", "pack", "--ignore-scripts", f"{name}@{version}"],
        "deb": ["apt-get", "download", f"{name}={version}"],
        "pypi": [sys.executable, "-m", "pip", "download", "--no-deps", "--only-binary=:all:", f"{name}=={version}"],
    }[registry]
    targets = {file: source.local(file) for source in sources for file in source.files}
    with tempfile.TemporaryDirectory() as scratch:
        _run(command, scratch)
        for file, content in _members(next(Path(scratch).iterdir()), set(targets)):
            _keep(targets.pop(file), gzip.decompress(content) if file.endswith(".gz") else content)
    if targets:
        raise FileNotFoundError(f"it holds no {next(iter(targets))}")


def _members(archive: Path, names: set[str]) -> Iterator[tuple[str, bytes]]:
    """The named files of a wheel, an npm tarball or a Debian package."""
    if archive.suffix == ".whl":
        with zipfile.ZipFile(archive) as wheel:
            yield from ((name, wheel.read(name)) for name in names.intersection(wheel.namelist()))
        return
    if archive.suffix == ".deb":
        package, archive = archive, archive.with_suffix(".tar")
        with archive.open("wb") as out:
            subprocess.run(["dpkg-deb", "--fsys-tarfile", package], stdout=out, check=True)
    with tarfile.open(archive) as tar:
        for member in tar:
            name = member.name.partition("/")[2]  # below "package/" or "./"
            if name in names and (content := tar.extractfile(member)):
                yield name, content.read()
