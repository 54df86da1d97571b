"""Running a TWAS, and selecting genes by it."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from memm._errors import MemmError
from memm._files import PathLike
from memm._tables import listed
from memm.genetics._names import CHROMOSOMES, chromosome_name
from memm.genetics._plan import find_covariances, twas_source
from memm.genetics._settings import GwasColumns, TwasSettings
from memm.genetics.api._inputs import Models, Tables, as_grex, by_id, labelled, numbers, warn
from memm.genetics.api._results import Expression, Twas
from memm.genetics.exposures._selection import narrow_genes
from memm.genetics.formats.weights._registry import weights_in
from memm.genetics.grex._genes import genes_of_models, inflation_factors
from memm.genetics.grex._in_memory import require_choice
from memm.genetics.grex._store import StoredGrex
from memm.genetics.twas._individual import SPARE_PEOPLE, record_tests
from memm.genetics.twas._inflation import VarianceControl
from memm.genetics.twas._outcome_tests import OutcomeTests, require_variation
from memm.genetics.twas._result import TwasResult, gene_table, tissue_table
from memm.genetics.twas._summary import summary_twas
from memm.model import Observed, flags_of, on_its_scale


def run_twas(
    expression: Tables,
    outcome: pd.Series,
    covariates: pd.DataFrame | None = None,
    *,
    outcome_type: str = "auto",
    event: pd.Series | None = None,
    horizon: float | None = None,
    condition_number: float | None = 30,
    heritability: float | None = None,
    metaxcan_compatible: bool = False,
) -> Twas:
    """Test each gene against an outcome, by PrediXcan in each tissue and MultiXcan across them.

    People are joined by the IDs in the indices, and those with a missing value are counted and
    left out. To keep gene selection from seeing the mediation sample, leave that out of `outcome`.

    Parameters
    ----------
    expression : Expression, DataFrame, or dict of tissue to DataFrame
        Each table has people's IDs as its index, and a column for each gene.
    outcome : Series
        With two distinct values the regression is logistic, and the larger is a case.
    covariates : DataFrame, optional
        Text and categorical columns are expanded into indicators.
    outcome_type, event, horizon
        As in `memm.infer`. Each category of a multinomial outcome gets a logistic regression, and
        the best is reported, with Bonferroni's correction.
    condition_number : float or None, default 30
        Keep the tissues' principal components whose variance is at least the largest over this.
    heritability : float, optional
        The trait's SNP heritability, for variance control with models that carry `phi`.
    metaxcan_compatible : bool, default False
        Reproduce MetaXcan, which adjusts only the outcome for covariates.

    Returns
    -------
    Twas

    Examples
    --------
    >>> import memm
    >>> files = memm.datasets.make_study_files("example", n_imaged=0)
    >>> expression = memm.predict_expression(files.genotypes, files.models)
    >>> trait = expression.tissues["Brain_Cortex"].iloc[:, 0].round(1)  # one gene drives it
    >>> twas = memm.run_twas(expression, trait)
    >>> bool(twas.genes["p_value"].iloc[0] < 1e-20)
    True
    """
    settings = _settings(condition_number, heritability, metaxcan_compatible)
    grex, genes = as_grex(expression)
    y, terms = _people(grex, outcome, covariates, event)
    size = terms.shape[1] + len(grex.tissues)
    if len(y) < size + SPARE_PEOPLE:
        raise MemmError(
            f"Only {len(y):,} people have expression (with IDs such as {listed(grex.people, 2)}), "
            f"the outcome (such as {listed(outcome.index, 2)}) and every covariate, and the TWAS "
            f"needs {size + SPARE_PEOPLE}. Index all three by the same IDs."
        )
    require_variation(y.iloc[:, 0].to_numpy())
    events = None if event is None else 1.0 * flags_of(y.iloc[:, 1], "event")
    response = on_its_scale(Observed(y.iloc[:, 0], events, horizon), outcome_type)
    test = OutcomeTests(response, terms.to_numpy(), settings)
    result = TwasResult(
        "individual",
        f"Genes were tested by {test.regression} regression in {len(y):,} of the "
        f"{len(grex.people):,} people with expression. {test.methods}".strip(),
        warnings=test.warnings(size),
    )
    control = VarianceControl(
        expression._phi if isinstance(expression, Expression) else {}, heritability, None
    )
    grex.keep(y.index)
    record_tests(grex, test, len(y), control, result)
    return _finished(result, genes, control)


def run_summary_twas(
    gwas: PathLike,
    models: Models,
    *,
    covariance: PathLike | None = None,
    reference: PathLike | None = None,
    chain: PathLike | None = None,
    reference_chain: PathLike | None = None,
    columns: Mapping[str, str] | None = None,
    chromosomes: Sequence[str | int] | None = None,
    condition_number: float | None = 30,
    heritability: float | None = None,
    sample_size: int | None = None,
) -> Twas:
    """Test each gene on GWAS summary statistics, by S-PrediXcan and S-MultiXcan.

    Parameters
    ----------
    gwas : str or Path
        The summary statistics. The name may hold `{chromosome}`.
    models : path, list of paths, or dict of tissue to path
        PredictDB `.db` or FUSION `.pos` files. Each one's covariances are sought beside it.
    covariance : str or Path, optional
        PredictDB's covariances across tissues, which several tissues need.
    reference : str or Path, optional
        Genotypes to compute LD from, in place of covariance files. It may hold `{chromosome}`.
    chain, reference_chain : str or Path, optional
        Chain files from the models' genome build to that of the GWAS, and of the reference.
    columns : dict, optional
        Names of the GWAS's columns, with the keys of the config's `twas.columns`.
    chromosomes : list, optional
        By default the 22 autosomes.
    condition_number : float or None, default 30
        Keep the tissues' principal components whose variance is at least the largest over this.
    heritability : float, optional
        The trait's SNP heritability, for variance control with models that carry `phi`.
    sample_size : int, optional
        For variance control, in place of the GWAS's own column.

    Returns
    -------
    Twas

    Examples
    --------
    >>> import memm
    >>> files = memm.datasets.make_study_files("example", n_imaged=0)
    >>> import pandas as pd
    >>> variants = pd.read_table("example/data/genotypes/chr15.pvar", header=None, comment="#")
    >>> gwas = pd.DataFrame({"SNP": variants[2], "A1": variants[4], "A2": variants[3], "Z": 1.0})
    >>> gwas.assign(N=5000).to_csv("gwas.csv", index=False)
    >>> twas = memm.run_summary_twas(
    ...     "gwas.csv", files.models, reference=files.genotypes, chromosomes=[15]
    ... )
    >>> int(twas.genes["tissues_tested"].max())
    4
    """
    names = list(dict.fromkeys(map(chromosome_name, chromosomes or CHROMOSOMES[:22])))
    settings: Any = _settings(condition_number, heritability, False)
    settings |= {"chromosomes": names, "palindromic": "keep"}
    settings |= _given(gwas=gwas, covariance=covariance, chain=chain)
    if reference:
        settings["reference"] = _given(genotypes=reference, chain=reference_chain)
    if columns:
        for part in columns:
            require_choice("A key of `columns`", part, list(GwasColumns.__annotations__))
        settings["columns"] = dict(columns)
    twas_source(settings)
    paths = labelled(models)
    covariances = find_covariances(list(map(str, paths.values())), settings)
    weights = {label: weights_in(path).read(names) for label, path in paths.items()}
    control = VarianceControl(inflation_factors(weights), heritability, sample_size)
    result = summary_twas(weights, covariances, settings, control)
    return _finished(result, genes_of_models(weights), control)


def select_genes(
    twas: Twas | pd.DataFrame,
    *,
    p_threshold: float | None = None,
    top: int | None = None,
    chromosome: str | int | Sequence[str | int] | None = None,
    region: str | None = None,
) -> list[str]:
    """Choose genes by their TWAS, as the config's `genes` does. Each argument narrows the choice.

    Parameters
    ----------
    twas : Twas or DataFrame
        A table needs `gene` and `neglog10_p`, as in the workflow's `twas.tsv`.
    p_threshold : float, optional
        Keep genes with a smaller p. Without it or `top`, 0.05 over the number of genes tested.
    top : int, optional
        Keep at most this many, those with the smallest p.
    chromosome : str, int or list, optional
    region : str, optional
        Such as "15:78600000-79400000".

    Returns
    -------
    list of str
        Gene ids, best first. If no gene passes, `MemmError` gives the count after each step.

    Examples
    --------
    >>> import memm
    >>> files = memm.datasets.make_study_files("example", n_imaged=0)
    >>> expression = memm.predict_expression(files.genotypes, files.models)
    >>> trait = expression.tissues["Brain_Cortex"].iloc[:, 0].round(1)  # one gene drives it
    >>> twas = memm.run_twas(expression, trait)
    >>> memm.select_genes(twas, top=1) == twas.genes["gene"].tolist()[:1]
    True
    """
    table = twas.genes if isinstance(twas, Twas) else twas
    if not isinstance(table, pd.DataFrame) or not {"gene", "neglog10_p"} <= set(table.columns):
        raise MemmError("`twas` must be a TWAS, or a table with the columns gene and neglog10_p.")
    if (p_threshold is not None and not 0 < p_threshold <= 1) or (top is not None and top < 1):
        raise MemmError("`p_threshold` must lie above 0 and at most at 1, and `top` be at least 1.")
    table = table.reindex(
        columns=["gene", "symbol", "chromosome", "position", "end", "position_from", "neglog10_p"]
    )
    table = table.dropna(subset="neglog10_p").sort_values(
        "neglog10_p", ascending=False, kind="stable"
    )
    table = table.assign(
        predicted=True, chromosome=table["chromosome"].map(chromosome_name, na_action="ignore")
    )
    settings: Any = {"p_threshold": p_threshold, "top": top, "region": region}
    settings["chromosome"] = [chromosome] if isinstance(chromosome, str | int) else chromosome
    selection = narrow_genes(table.reset_index(drop=True), settings, len(table))
    warn(selection.warnings)
    return selection.genes["gene"].tolist()


def _settings(
    condition_number: float | None, heritability: float | None, compatible: bool
) -> TwasSettings:
    if condition_number is not None and not condition_number >= 1:
        raise MemmError(f"condition_number is {condition_number}. Give at least 1, or None.")
    if heritability is not None and not 0 <= heritability <= 1:
        raise MemmError(f"heritability is {heritability}. Give a number from 0 to 1.")
    return TwasSettings(
        include_imaged=True, condition_number=condition_number, metaxcan_compatible=compatible
    )


def _given(**paths: PathLike | None) -> dict[str, str]:
    return {key: str(path) for key, path in paths.items() if path}


def _people(
    grex: StoredGrex, outcome: pd.Series, covariates: pd.DataFrame | None, event: pd.Series | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The outcome with any event, and the covariates' terms, for those who have them all."""
    y = by_id(outcome, "outcome")
    if y.shape[1] != 1:
        raise MemmError(f"outcome has {y.shape[1]} columns. Give one.")
    if pd.api.types.is_numeric_dtype(y.iloc[:, 0]):
        y = numbers(y, "outcome")
    if event is not None:
        y = pd.concat([y, by_id(event, "event")], axis="columns")
    others = y.iloc[:, :0] if covariates is None else by_id(covariates, "covariates")
    complete = y.dropna().index.intersection(others.dropna().index)
    people = grex.people[complete.get_indexer(grex.people) >= 0]
    terms = pd.get_dummies(others.loc[people]) if others.shape[1] else others.loc[people]
    return y.loc[people], numbers(terms, "covariates")


def _finished(result: TwasResult, genes: pd.DataFrame, control: VarianceControl) -> Twas:
    if not result.genes:
        raise MemmError(" ".join(["No gene could be tested.", *result.warnings]))
    result.note_control(control)
    warn(result.warnings)
    by_gene, by_tissue = (
        table.astype({"p_value": float}).reset_index(drop=True)
        for table in (gene_table(result, genes), tissue_table(result, genes))
    )
    return Twas(by_gene, by_tissue, result.methods, result.warnings)
