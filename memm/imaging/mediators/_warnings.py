"""What the report must say about the runs that were used."""

from collections import Counter

from memm.imaging.atlas import template_warning
from memm.imaging.mediators._quality import Person
from memm.imaging.sources import RunSource


def run_warnings(source: RunSource, people: list[Person]) -> list[str]:
    """Counts only: the report names nobody, and a session's label may be a date."""
    kept = [person for person in people if person.good_runs]
    runs = [run for person in kept for run in person.good_runs]
    warnings = [
        warning
        for template, count in Counter(run.record["template"] for run in runs).most_common()
        if source.atlas and (warning := template_warning(template, source.atlas.template, count))
    ]
    if unused := sum(len(person.runs) - len(person.good_runs) for person in kept):
        warnings.append(f"{unused} runs were left out for people who have another good run.")
    notes = Counter(note for run in runs for note in run.record.get("notes", ()))
    warnings += [f"{count:,} of the {len(runs):,} runs {note}" for note, count in notes.items()]
    if not source.imaging["sessions"]:
        warnings += session_warnings(
            [[run.record.get("session") for run in p.good_runs] for p in kept]
        )
    names = ([run.record.get("file_name") for run in person.good_runs] for person in kept)
    if namesakes := sum(None not in own and len(set(own)) < len(own) for own in names):
        warnings.append(
            f"{namesakes:,} of {len(kept):,} people have files of one name in several folders, "
            "which were averaged as runs. If they are visits or versions, narrow imaging.path."
        )
    return warnings


def session_warnings(sessions: list[list[str | None]]) -> list[str]:
    """`sessions` holds, for each person, the session of each run."""
    if pooled := sum(len(set(own)) > 1 for own in sessions):
        return [
            f"{pooled:,} of {len(sessions):,} people have runs from several sessions, which are "
            "averaged. Age and outcome belong to one visit: name one session in imaging.sessions, "
            "or several if they are one visit."
        ]
    if (count := len({session for own in sessions for session in own})) > 1:
        return [
            f"People's runs come from {count:,} different sessions. Check that each person's "
            "phenotypes are of that visit, or name one session in imaging.sessions."
        ]
    return []
