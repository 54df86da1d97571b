import pytest
from snakemake.cli import get_argument_parser

from memm._errors import MemmError
from memm._workflow._options import SWITCHES, Options
from tests.workflow.harness import ROOT


@pytest.fixture(scope="module")
def parser():
    return get_argument_parser()


@pytest.mark.parametrize(
    "given",
    ["-np", "-pn", "-kFn", "-npc4", "-pc 4", "-c4", "-c=4", "-Cseed=1", "-kj2", "--dry-r", "-qall"],
)
def test_options_mean_to_memm_what_they_mean_to_snakemake(parser, given, monkeypatch):
    monkeypatch.setenv("SNAKEMAKE_PROFILE", "none")
    options = Options(given.split())
    theirs = parser.parse_args(given.split())
    ours = parser.parse_args(options.words())
    for name in ("dryrun", "printshellcmds", "keep_going", "cores", "jobs", "config", "quiet"):
        assert getattr(ours, name) == getattr(theirs, name), name
    assert options.only_looks == theirs.dryrun


def test_the_short_flags_without_a_value_are_snakemakes(parser):
    flags = {
        name for action in parser._actions if action.nargs == 0 for name in action.option_strings
    }
    assert {name[1] for name in flags if len(name) == 2} == set(SWITCHES)


@pytest.mark.parametrize("given", ["-d x", "-nd x", "-dx", "--snakefile=x", "--configfile x"])
def test_options_that_memm_sets_are_refused(given):
    with pytest.raises(MemmError, match="since memm sets it"):
        Options(given.split())


@pytest.mark.parametrize(
    ("given", "profile"),
    [
        ([], ROOT / "workflow/profiles/local"),
        (["--profile=slurm"], ROOT / "workflow/profiles/slurm"),
        (["--profile", "./slurm"], "./slurm"),
        (["--executor", "slurm"], ROOT / "workflow/profiles/slurm"),
        (["-elsf"], "lsf"),
    ],
)
def test_the_choice_of_profile(given, profile, monkeypatch):
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)
    assert Options(given).words()[-1] == str(profile)
