"""An upload's place in its project: the archive that it is scored against, and what is saved."""

import filecmp
from pathlib import Path

from bassfit.app.projects import Projects, name_in_project
from bassfit.app.questions import Question, Unsettled
from bassfit.app.subject import Subject
from bassfit.app.uploads import Upload
from bassfit.output_files import ARCHIVE
from bassfit.output_folder import claimed, write_archive
from bassfit.periods.calendar import labels
from bassfit.results.briefing import Briefing
from bassfit.tracking.archive import read_table
from bassfit.tracking.memory import Memory
from bassfit.wording import quoted


def memory_for(upload: Upload, subject: Subject, projects: Projects) -> Memory:
    """Open the project's archive. An example, a new file and a cut-off have none."""
    answer = subject.choices.get("other_product")
    if not upload.project or subject.choices.get("until"):
        return Memory(upload.path.parent.parent, subject.series)
    memory = Memory(projects.folder_of(upload.project), subject.series)
    if not memory.set_aside or answer == "replace" or _is_the_projects_file(upload, projects):
        return memory
    if answer == "new":
        upload.project = ""
        return memory_for(upload, subject, projects)
    answers = {
        "Start a new project": {"other_product": "new"},
        "Use it here, and set the earlier forecasts aside": {"other_product": "replace"},
    }
    raise Unsettled(
        Question(f"These do not look like the sales of {quoted(upload.project)}.", answers)
    )


def keep(
    upload: Upload, subject: Subject, projects: Projects, memory: Memory, briefing: Briefing
) -> None:
    """Save the file, the settings and today's forecast in the upload's project, or in a new one."""
    if upload.project is None or subject.choices.get("until"):
        return
    name = upload.project or projects.free_name(upload.path.stem.replace("_", " "))
    folder, last = projects.folder / name, labels(subject.latest.periods[-1:])[0]
    with claimed(folder / ARCHIVE):
        # Reading the one file in another way is no reason to keep what came of the first way.
        is_retry = (
            memory.set_aside and _is_the_projects_file(upload, projects) and _has_one_origin(folder)
        )
        write_archive(folder, briefing.archive, () if is_retry else memory.set_aside)
        projects.save(name, upload.path, subject.choices, subject.horizon, last)
    upload.project = name


def kept_file(upload: Upload, subject: Subject) -> tuple[str, bool]:
    """Return the name by which the command finds the file, and whether it adds to the project."""
    name = name_in_project(upload.path) if upload.project else upload.path.name
    return name, bool(upload.project) and not subject.choices.get("until")


def _is_the_projects_file(upload: Upload, projects: Projects) -> bool:
    name = upload.project or ""
    own = projects.folder_of(name) / projects.opened(name)["file"]
    return own.is_file() and filecmp.cmp(upload.path, own, shallow=False)


def _has_one_origin(folder: Path) -> bool:
    return bool(read_table(folder / ARCHIVE).groupby("series")["origin"].nunique().max() == 1)
