import shutil
import zipfile

import pyarrow.parquet as pq
import pytest

from memm._study._traces import TraceFinder
from tests.workflow.harness import MEMM, edit_config, made_once, run, run_project, sabotaged, tables
from tests.workflow.tiny import SCANS, imaged_people


def files_in(folder):
    return {str(path.relative_to(folder)): path for path in folder.rglob("*") if path.is_file()}


def holders(folder, people):
    """Every file outside data/ that holds one of the IDs, found without memm's own search."""

    def contents(path):
        if path.suffix == ".parquet":
            return str(pq.read_table(path).to_pydict()).encode() + path.read_bytes()
        if zipfile.is_zipfile(path):
            archive = zipfile.ZipFile(path)
            return b"".join(map(archive.read, archive.namelist()))
        return path.read_bytes()

    return {
        name
        for name, path in files_in(folder).items()
        if not name.startswith("data/")
        and any(person.encode() in name.encode() + contents(path) for person in people)
    }


def purge(folder, *options, **how):
    return run(*MEMM, "purge", "--config", folder / "config.yaml", *options, **how)


def withdraw(folder):
    """Two imaged people withdraw, and the analysis is renamed."""
    people = imaged_people(folder)[:2]
    (folder / "data/withdrawals.csv").write_text("\n".join(people) + "\n")

    def change(config):
        config["phenotypes"]["withdrawals"] = ["data/withdrawals.csv"]
        config["analyses"] = {"renamed": config["analyses"]["nicotine"]}

    edit_config(folder, change)
    return people


@pytest.fixture(scope="session")
def rerun_finished(tiny_finished, tmp_path_factory):
    def make(folder):
        shutil.copytree(tiny_finished, folder, ignore=shutil.ignore_patterns("output.txt"))
        withdraw(folder)
        return run(*MEMM, "run", "--config", folder / "config.yaml", "-c2")

    return made_once(tmp_path_factory, "after withdrawals", make)


@pytest.fixture
def rerun(rerun_finished, tmp_path):
    return shutil.copytree(rerun_finished, tmp_path / "study")


def test_a_run_says_that_a_purge_is_due_and_the_purge_leaves_no_trace(rerun, rerun_finished):
    people = imaged_people(rerun)[:2]
    assert "A purge is due" in (rerun / "output.txt").read_text()
    (rerun / "logs/imaging/read_scans_3-of-8.log").write_text(f"sub-{people[0]}_bold: unreadable")
    (rerun / ".snakemake/log/old.log").write_text(f"such as '{people[1]}'.")
    traces = holders(rerun, people)
    assert {name.split("/")[1] for name in traces} >= {"grex", "analyses", "nicotine", "log"}
    before = files_in(rerun)

    listing = purge(rerun, input="n\n")
    assert "results/nicotine/imaging_qc.tsv" in listing and "Nothing was erased" in listing
    assert files_in(rerun).keys() >= before.keys()

    # Killed part of the way, then run again. Opening a scan would fail it too.
    killed = sabotaged(
        rerun, KILL_AT_REMOVAL="intermediate/grex/.*parquet", NEVER_OPEN="data/scans/"
    )
    purge(rerun, "--yes", ok=False, env=killed, start_new_session=True)
    assert set() < holders(rerun, people) < traces
    assert "Erased" in purge(rerun, input="y\n", env=sabotaged(rerun, NEVER_OPEN="data/scans/"))

    assert holders(rerun, people) == set()
    assert len(list(rerun.glob("intermediate/imaging/cache/*/*"))) == SCANS - 2
    assert [name for name in files_in(rerun) if "nicotine" in name] == []
    assert all(path.exists() for name, path in before.items() if name.startswith("data/"))
    assert tables(rerun).items() < tables(rerun_finished).items()
    output = run_project(rerun, "--no-check")
    assert "Nothing to be done" in output and "purge is due" not in output


def test_a_purge_before_the_run_spares_inputs_and_the_users_own_files(tiny):
    people = withdraw(tiny)
    (tiny / "results/own.tsv").write_text(f"id\n{people[0]}\n")
    lists = ["results/nicotine/imaging_qc.tsv", "intermediate/my list.txt"]
    (tiny / lists[1]).write_text(people[1])
    edit_config(tiny, lambda c: c["analyses"]["renamed"].update(exclusions={"lists": lists}))

    output = purge(tiny, "--yes")

    assert holders(tiny, people) == {*lists, "results/own.tsv"}
    assert "results/own.tsv" in output.partition("memm did not write them")[2]
    assert len(list(tiny.glob("intermediate/imaging/cache/*/*"))) == SCANS - 2


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("scans/sub-1001_bold.nii.gz", True),
        ("such as 1001.", True),
        ('["A-7.x"]', True),
        ("11001 10011 0.1001 1001.5 A-77", False),
    ],
)
def test_an_id_is_found_as_a_whole_word(tmp_path, monkeypatch, text, found):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.log").write_text(text)
    assert TraceFinder({"1001", "A-7"}).names_any(tmp_path.joinpath("a.log")) == found
