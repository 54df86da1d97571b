"""What memm/_workflow/_snakemake.py assumes of Snakemake. A failure here means that it changed."""

import inspect
import re

import pytest
import snakemake.api  # first, since it and snakemake.workflow import each other
import snakemake.script
import snakemake.workflow
import snakemake_executor_plugin_slurm
from snakemake.dag import DAG
from snakemake.script import PythonScript

from memm._workflow._snakemake import _SUBMITTED, StudyDAG, WarmScript
from tests.workflow.harness import ROOT


@pytest.mark.parametrize(
    ("ours", "theirs", "names"),
    [
        (StudyDAG, DAG, ["new_job", "update_", "update_needrun", "register_running", "finish"]),
        (WarmScript, PythonScript, ["execute_script"]),
    ],
)
def test_the_methods_that_we_override_exist_and_no_other_name_clashes(ours, theirs, names):
    shared = {name for name in vars(ours) if hasattr(theirs, name) and "__" not in name}
    assert shared - {"_abc_impl"} == set(names)
    for name in names:
        is_async = inspect.iscoroutinefunction
        assert is_async(getattr(ours, name)) == is_async(getattr(theirs, name))


def test_snakemake_looks_up_the_classes_where_we_put_ours():
    assert "self._dag = DAG(" in inspect.getsource(snakemake.workflow.Workflow)
    assert '"python": PythonScript' in inspect.getsource(snakemake.script.script)


def test_snakemake_still_leaves_the_path_of_python_unquoted():
    """Once it quotes the path, `quote_python` must go."""
    assert '"{py_exec} {fname:q}"' in inspect.getsource(PythonScript.execute_script)


def test_the_slurm_plugin_still_logs_the_id_of_each_job():
    source = re.sub(r'"\s+f"', "", inspect.getsource(snakemake_executor_plugin_slurm))
    assert _SUBMITTED.search(re.sub(r"\{[\w.]+\}", "1", source))


def test_no_other_module_imports_snakemake():
    importers = {
        path.name
        for path in ROOT.glob("memm/**/*.py")
        if re.search(r"^\s*(from|import) snakemake", path.read_text(), re.MULTILINE)
    }
    assert importers == {"_snakemake.py"}
