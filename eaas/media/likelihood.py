"""How likely each program or document on a volume is to be the work itself, and why."""

import re
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from eaas.media import bundled
from eaas.media.findings import FoundFile, FoundVolume
from eaas.media.playable import Content, content_of, playable
from eaas.media.references import References, named_paths

PLAUSIBLE = 20
_IN_THE_ROOT, _FOR_EACH_FOLDER = 50, 10
_PROJECTOR, _AUTORUN = 30, 60
_NAMED, _PARTLY_NAMED = 15, 8
_SOFTWARE, _INSTALLER, _EXTRA = 70, 45, 25
_MOST_FOLLOWED = 40
_LONGEST_CHAIN = 5
_LARGEST_LAUNCHER = 2**19

_STARTERS = re.compile(r"\b(start|run|play|go|main|menu|intro|autorun|begin|launch|click|game)")
_LAUNCHERS = re.compile(r"auto|launch|shell|shelex|open|start|brows|run")
_FRONT_PAGES = ("index", "default", "home")
_FRAMES = ("menu", "main")
_SHARED_CASTS = ("shared", "shared cast", "shardcst")
_PACKED_PROGRAM = re.compile(r".*\.(ex[_$]|msi)|data1\.cab|data\.z|_setup\.(1|lib)")
_SETUP = re.compile(r"setup|install")
_MOVIE_PLUGINS = ("application/x-shockwave-flash", "application/x-director")


@dataclass
class Candidate:
    file: FoundFile
    content: Content | None
    score: int = 0
    is_aside: bool = False
    """By its name or kind it is an installer, a tool or an extra."""
    evidence: list[str] = field(default_factory=list)
    """Clauses such as “AUTORUN.INF opens it”."""

    def __post_init__(self) -> None:
        self.path = PurePosixPath(self.file.path.lower())
        self.is_batch = self.file.metadata.get("executable_format") == "bat"
        self.is_projector = bool(self.content and self.content.embedded)
        self.is_recording = bool(self.content and playable(self.content.format).is_recording)

    def add(self, points: int, why: str) -> None:
        self.score += points
        self.evidence.append(why)


def candidates(volume: FoundVolume) -> list[Candidate]:
    found = [
        Candidate(file, content)
        for file in volume.files
        if ((content := content_of(file)) or file.runs_on) and "wrapper" not in file.metadata
    ]
    ranking = _Ranking(volume, found)
    ranking.weigh_names()
    ranking.weigh_installers()
    ranking.weigh_references()
    ranking.follow_batch_files()
    ranking.follow_autorun()
    return found


class _Ranking:
    def __init__(self, volume: FoundVolume, found: list[Candidate]) -> None:
        self._volume, self._found = volume, found
        self._by_path = {each.file.path: each for each in found}
        self._references = References(volume.files, [each.file for each in found])

    def weigh_names(self) -> None:
        projectors = {each.path.stem for each in self._found if each.is_projector}
        for each in self._found:
            stem = each.path.stem
            each.score = _IN_THE_ROOT - _FOR_EACH_FOLDER * min(len(each.path.parts) - 1, 4)
            is_named = bool(_STARTERS.search(stem))
            if each.is_projector:
                each.score += _PROJECTOR
            elif each.content:
                each.score -= playable(each.content.format).doubt + 30 * (stem in _SHARED_CASTS)
                is_named |= stem in _FRONT_PAGES or stem in projectors
                if each.content.format == "html" and self._references.is_pointed_to(each.file):
                    is_named &= not stem.startswith(_FRAMES)
            likeness = _likeness(stem, self._volume.label)
            each.score += max(_NAMED * is_named, likeness)
            if likeness:
                each.evidence.append("it is named like the disc")
            penalty = _penalty(each, is_named_like_the_disc=likeness == _NAMED)
            each.score -= penalty
            each.is_aside = bool(penalty)

    def weigh_installers(self) -> None:
        """An installer leads where the programs beside it are still packed."""
        paths = (PurePosixPath(file.path.lower()) for file in self._volume.files)
        kits = {path.parent for path in paths if _PACKED_PROGRAM.fullmatch(path.name)}
        others = (e for e in self._found if e.file.runs_on and not e.is_aside)
        shallowest = min((len(each.path.parts) for each in others), default=100)
        for each in self._found:
            if (
                each.file.runs_on
                and each.path.parent in kits
                and len(each.path.parts) < shallowest
                and _SETUP.match(each.path.stem)
                and not bundled.SOFTWARE.search(str(each.path))
            ):
                each.add(_INSTALLER - 5, "it installs the packed files beside it")

    def weigh_references(self) -> None:
        """What leads to the most goes first, and of a chain its beginning."""
        references = self._references
        leading = [e for e in self._found if not e.is_aside and self._works(e.file)]
        leading.sort(key=lambda e: (-e.score, references.is_pointed_to(e.file)))
        reaches = [(each, references.reach(each.file)) for each in leading[:_MOST_FOLLOWED]]
        furthest = max((reach for _, reach in reaches), default=1)
        widest = max((len(references.targets(each.file)) for each, _ in reaches), default=1)
        for each, reach in reaches:
            each.score += min(reach, 10) * reach // furthest
            each.score += 2 * len(references.targets(each.file)) // widest
            if not references.is_pointed_to(each.file):
                others = "another file" if reach == 1 else f"{reach:,} other files"
                each.add(5, f"it leads to {others} while none leads to it")
            if _shows_a_movie(each.file):
                each.score += 10
        for file in self._volume.files:
            if file.path.lower().endswith(".pif"):
                for each in self._works(file):
                    each.add(_PARTLY_NAMED, "a shortcut opens it")

    def follow_batch_files(self) -> None:
        for each in self._found:
            if each.is_aside or not (each.is_batch and named_paths(each.file)):
                continue
            if not (called := self._works(each.file)):
                each.score -= _EXTRA
            elif any("dos" in other.file.runs_on for other in called):
                each.score += 5
            else:
                # DOS cannot open a page or a Windows program.
                for other in called:
                    other.add(max(each.score - other.score, 0), f"{each.file.path} opens it")
                each.score = min(each.score, PLAUSIBLE) - _EXTRA

    def follow_autorun(self) -> None:
        for file in self._volume.files:
            if not file.autorun or "/" in file.path:
                continue
            first = self._references.find(file.autorun, file)
            # The launcher may be one of Windows' own, and so not on the disc.
            chain = [self._by_path[first.path]] if first else []
            given = [each for each in self._works(file) if each.file is not first]
            if not (chain and (chain[0].is_projector or chain[0].file.size > _LARGEST_LAUNCHER)):
                chain += [each for each in given if not each.is_recording][:1]
            while chain and len(chain) < _LONGEST_CHAIN and (opened := self._launched(chain[-1])):
                if opened in chain:
                    break
                chain.append(opened)
            if chain:
                _credit(chain)

    def _launched(self, launcher: Candidate) -> Candidate | None:
        """What it hands over to, if it does no more than that."""
        called = [each for each in self._works(launcher.file) if not each.is_recording]
        if launcher.is_batch:
            in_dos = any("dos" in each.file.runs_on and not each.is_batch for each in called)
            return None if in_dos else max(called, key=lambda each: each.score, default=None)
        if launcher.content or launcher.file.size > _LARGEST_LAUNCHER:
            return None
        if not _LAUNCHERS.search(launcher.path.stem):
            return None
        settings = {str(launcher.path.with_suffix(suffix)) for suffix in (".ini", ".cfg")}
        for file in self._volume.files:
            if file.path.lower() in settings:
                called = [each for each in self._works(file) if not each.is_recording] or called
        # With several, it is a menu or chooses by the system.
        return called[0] if len(called) == 1 else None

    def _works(self, file: FoundFile) -> list[Candidate]:
        """Those that it points to, without installers and tools."""
        targets = (self._by_path[target.path] for target in self._references.targets(file))
        return [each for each in targets if not each.is_aside]


def _credit(chain: list[Candidate]) -> None:
    *launchers, last = chain
    through = f" through {' and '.join(each.file.path for each in launchers)}" if launchers else ""
    last.score = max(5, *(each.score for each in chain)) + _AUTORUN
    last.evidence = [f"AUTORUN.INF opens it{through}"]
    for each in launchers:
        if each.is_batch or not last.file.runs_on:
            each.score = min(each.score, PLAUSIBLE - 1)
        else:
            # It may set up something without which the program fails, so it is the next to try.
            each.score = last.score - 10


def _penalty(each: Candidate, *, is_named_like_the_disc: bool) -> int:
    path = str(each.path)
    if bundled.SOFTWARE.search(path):
        return _SOFTWARE
    if bundled.INSTALLERS_AND_PAPERS.search(path) or each.file.metadata.get("self_extracting"):
        return _INSTALLER
    is_tool = bool(bundled.TOOLS.search(each.path.stem)) and not is_named_like_the_disc
    return _EXTRA * is_tool + _EXTRA * bool(bundled.EXTRAS.search(path))


def _shows_a_movie(file: FoundFile) -> bool:
    plugins = file.metadata.get("plugins")
    return isinstance(plugins, list) and any(plugin in _MOVIE_PLUGINS for plugin in plugins)


def _likeness(stem: str, label: str) -> int:
    name, words = "".join(_words(stem)), _words(label)
    if name and name[:8] == "".join(words)[:8]:
        return _NAMED
    runs = {"".join(words[n : n + length]) for n in range(len(words)) for length in (1, 2, 3)}
    return _PARTLY_NAMED if len(name) >= 3 and name in runs else 0


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", text.lower())
