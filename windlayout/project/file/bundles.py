"""A project with all its input files in one ZIP archive."""

import hashlib
import os
import shutil
import tempfile
import zipfile
from pathlib import Path

from windlayout.core.errors import InputError
from windlayout.core.installation import user_folder
from windlayout.core.jobs import CancelToken, Progress, ProgressCallback
from windlayout.formats import archive
from windlayout.formats.companions import files_of
from windlayout.formats.files import atomic_writer
from windlayout.formats.records.catalogue import Catalogue
from windlayout.project.file.schema import ProjectFile
from windlayout.project.file.storage import project_text, with_paths
from windlayout.project.record import FileSet, records_in
from windlayout.project.samples import SUFFIX

PROJECT = f"project{SUFFIX}"


def write_bundle(path: Path, document: ProjectFile, report: ProgressCallback, token: CancelToken) -> None:
    """Write a project and its inputs as a ZIP. Files keep their names, and related ones their relative places."""
    places: dict[Path, Path] = {}
    members: dict[Path, Path] = {}
    roots: dict[Path, Path] = {}
    sets = list(records_in(document, FileSet))
    catalogues = {file_set.catalogue for file_set in sets}

    def add(sources: list[Path]) -> None:
        files = [file for source in sources for file in (files_of(source) if source not in catalogues else [source])]
        root = Path(os.path.commonpath([file.parent for file in (*files, *sources)]))
        folder = roots.setdefault(root, Path("inputs", str(len(roots) + 1)))
        places.update({source: folder / source.relative_to(root) for source in sources})
        members.update({folder / file.relative_to(root): file for file in files})

    def placed(source: Path) -> Path:
        if source not in places:
            add([source])
        return places[source]

    for file_set in sets:  # together, since a set's files are known by their paths from the folder they share
        add(list(file_set.paths))
    text = project_text(with_paths(document, placed))
    with (
        atomic_writer(path) as stream,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=3, strict_timestamps=False) as bundle,
    ):
        bundle.writestr(PROJECT, text)
        for done, (name, file) in enumerate(members.items()):
            token.check()
            report(Progress(f"Packing {file.name}", done / len(members)))
            if file not in catalogues:
                bundle.write(file, name.as_posix())
            elif file.exists():
                with tempfile.TemporaryDirectory(prefix="windlayout") as folder:
                    Catalogue(file).copy_to(copy := Path(folder, file.name))
                    bundle.write(copy, name.as_posix())


def check_confined(document: ProjectFile, folder: Path) -> None:
    """Refuse a bundle that names files outside its folder, since it could read them or write to them."""

    def checked(path: Path) -> Path:
        if not path.is_relative_to(folder):
            raise InputError(f"The bundle refers to {path}, which is not in it.")
        return path

    with_paths(document, checked)


def is_bundle(path: Path) -> bool:
    try:
        return path.suffix.lower() == archive.SUFFIX and PROJECT in map(str, archive.member_sizes(path, (SUFFIX,)))
    except InputError:
        return False


def unpacked_bundle(path: Path, report: ProgressCallback, token: CancelToken) -> Path:
    """Unpack a bundle into the user's data folder, and return its project file. A second call reuses that folder."""
    if PROJECT not in map(str, archive.member_sizes(path, (SUFFIX,))):
        raise InputError(f"This archive is not a project bundle: it has no {PROJECT}.", path)
    with archive.opened(path) as bundle:
        members = bundle.infolist()
        contents = [(member.filename, member.CRC, member.file_size) for member in members]
        digest = hashlib.sha256(repr(contents).encode()).hexdigest()
        if not (folder := user_folder("bundles") / digest[:16]).exists():
            folder.parent.mkdir(parents=True, exist_ok=True)
            if sum(member.file_size for member in members) > shutil.disk_usage(folder.parent).free:
                raise InputError(f"There is no room to unpack it in {folder.parent}.", path)
            with tempfile.TemporaryDirectory(dir=folder.parent) as draft:
                for done, member in enumerate(members):
                    token.check()
                    report(Progress(f"Unpacking {path.name}", done / len(members)))
                    bundle.extract(member, Path(draft, "all"))
                Path(draft, "all").rename(folder)
    return folder / PROJECT
