"""The released commits, and how to install one from the repository's history."""

import re
import subprocess
import sys
import sysconfig
import venv
from dataclasses import dataclass
from pathlib import Path

# To add a release to every test in this folder, add its commit here.
RELEASES = [
    "10bc7ef",
    "19a1a36",
    "17ed6cb",
]

ROOT = Path(__file__).resolve().parents[3]


class MissingHistoryError(Exception):
    pass


@dataclass(frozen=True)
class Installation:
    """A virtual environment that holds an `rgv` command."""

    name: str
    folder: Path

    @property
    def python(self):
        """Isolated, so that neither PYTHONPATH nor the current folder can supply other code."""
        return [str(self.folder / "bin/python"), "-I"]

    @property
    def script(self):
        return str(self.folder / "bin/rgv")

    @property
    def rgv(self):
        return [*self.python, self.script]


TODAY = Installation("today", Path(sys.prefix))


def output(*command, **options):
    result = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, timeout=200, **options
    )
    assert result.returncode == 0, f"{command}\n{result.stdout}\n{result.stderr}"
    return result.stdout


def require_commit(commit, repository=ROOT):
    def git(*arguments):
        return subprocess.run(["git", "-C", repository, *arguments], capture_output=True, text=True)

    if not (repository / ".git").exists():
        cause = "this source tree has no git history. Run the test in a clone"
    elif (found := git("cat-file", "-e", f"{commit}^{{commit}}")).returncode == 0:
        return
    elif git("rev-parse", "--is-shallow-repository").stdout.strip() == "true":
        cause = "this clone is shallow. Run: git fetch --unshallow"
    else:
        cause = f"git cannot find it: {found.stderr.strip()}"
    raise MissingHistoryError(f"The upgrade test needs commit {commit}, but {cause}")


def install(commit, folder):
    """Install the commit into a new virtual environment in `folder`.

    If today's lock file has every version that the release pins, the release borrows today's
    packages and no network is needed. Otherwise pip downloads the release's own versions.
    """
    require_commit(commit)
    source, release = folder / "source", Installation(commit, folder / "venv")
    source.mkdir()
    output("git", "-C", ROOT, "archive", "--output", folder / "source.tar", commit)
    output("tar", "-xf", folder / "source.tar", "-C", source)

    borrow = pins(source) <= pins(ROOT)
    venv.create(release.folder, symlinks=True, with_pip=not borrow)
    pip = [*release.python, "-m", "pip", "install", "--disable-pip-version-check"]
    if borrow:
        # Python does not read the .pth files of a folder that is added in this way. So the one
        # that points to today's source tree has no effect.
        packages = next(release.folder.glob("lib/python*/site-packages"))
        (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib") + "\n")
    else:
        output(*pip, "--require-hashes", "-r", source / "requirements.lock")
    output(*pip, "--no-index", "--no-deps", "--no-build-isolation", "--ignore-installed", source)
    return release


def pins(source):
    lock = (source / "requirements.lock").read_text()
    return set(re.findall(r"^\S+==\S+", lock, re.MULTILINE))
