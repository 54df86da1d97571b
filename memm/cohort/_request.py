"""All that one cohort depends on and no more, since a change to it reruns the cohort."""

from typing import Any, TypedDict, cast

from memm._errors import MemmError
from memm.cohort._settings import MissingSettings
from memm.cohort.recipes import Recipe, is_imaging_only, load_recipes, recipes_used

HEAD_MOTION = "head_motion"


class Request(TypedDict):
    purpose: str
    table: str
    id_column: str | None
    dictionary: list[str]
    withdrawals: list[str]
    relatives: str | None
    outcome: str
    outcome_type: str
    event: str | None
    levels: list[Any]
    negative_controls: dict[str, Any]
    covariates: list[str]
    inherits_covariates: bool  # a TWAS that takes the mediation's may shed those of imaging
    categorical: list[str]
    group: str | None
    missing: MissingSettings | None
    everyone: bool  # keep those with only a scan or only the outcome
    apart_from_imaged: bool  # a TWAS that leaves out the imaged leaves out their relatives too
    exclusions: dict[str, Any]
    recipes: dict[str, Recipe]


def cohort_request(phenotypes: dict[str, Any], analysis: dict[str, Any], purpose: str) -> Request:
    recipes = load_recipes(phenotypes.get("recipes"))
    analysis = _with_names_as_text(analysis)
    covariates = analysis.get("covariates", [])
    twas_covariates = analysis.get("twas_covariates")
    check_roles(
        analysis["outcome"],
        [*covariates, *(twas_covariates or [])],
        analysis.get("categorical", []),
    )
    exclusions = {key: value for key, value in analysis.get("exclusions", {}).items() if value}
    keep = exclusions.get("keep", {})
    group, missing = analysis.get("group"), analysis.get("missing")
    inference, event = analysis.get("inference", {}), analysis.get("event")
    controls = analysis.get("negative_controls", {})
    if controls and not inference.get("everyone"):
        raise MemmError("`negative_controls` have no outcome, so they need `inference.everyone`.")
    apart = purpose == "twas" and not analysis.get("twas", {}).get("include_imaged")
    if purpose == "twas":
        general = [name for name in covariates if not is_imaging_only(name, recipes)]
        covariates = general if twas_covariates is None else twas_covariates
        keep = {name: rule for name, rule in keep.items() if not is_imaging_only(name, recipes)}
        exclusions.pop("max_head_motion", None)
        group = group if apart else None
        controls = {}
        recipes = {name: _without_scan(recipe) for name, recipe in recipes.items()}
    exclusions["keep"] = keep
    names = [analysis["outcome"], *covariates, *keep, *controls, *filter(None, [group, event])]
    names += [HEAD_MOTION] if "max_head_motion" in exclusions else []
    request = Request(
        purpose=purpose,
        table=phenotypes["table"],
        id_column=phenotypes.get("id_column"),
        dictionary=phenotypes.get("dictionary", []),
        withdrawals=phenotypes.get("withdrawals", []),
        relatives=_relatives(phenotypes, exclusions),
        outcome=analysis["outcome"],
        outcome_type=inference.get("outcome_type", "auto"),
        event=event,
        levels=analysis.get("levels", []),
        negative_controls=controls,
        covariates=covariates,
        inherits_covariates=purpose == "twas" and twas_covariates is None,
        categorical=[name for name in analysis.get("categorical", []) if name in covariates],
        group=group,
        missing=missing,
        everyone=purpose == "mediation" and inference.get("everyone", False),
        apart_from_imaged=apart,
        exclusions=exclusions,
        recipes=recipes_used(names, recipes),
    )
    return cast(Request, phenotypes | request)  # so that any new key of the section reaches the job


def request_files(phenotypes: dict[str, Any], analysis: dict[str, Any]) -> list[str]:
    exclusions = analysis.get("exclusions", {})
    relatives = _relatives(phenotypes, exclusions)
    lists = [*phenotypes.get("withdrawals", []), *exclusions.get("lists", [])]
    return [
        phenotypes["table"],
        *phenotypes.get("dictionary", []),
        *lists,
        *([relatives] if relatives else []),
    ]


def check_roles(outcome: str, covariates: list[str], categorical: list[str]) -> None:
    if outcome in covariates:
        raise MemmError(f"{outcome!r} is both the outcome and a covariate. Keep it as one of them.")
    if strays := [name for name in categorical if name not in covariates]:
        raise MemmError(
            f"`categorical` names {', '.join(map(repr, strays))}, which the covariates do not. "
            "List it in both."
        )


def _with_names_as_text(analysis: dict[str, Any]) -> dict[str, Any]:
    """YAML reads a field's number as a number."""
    lists = [key for key in ("covariates", "twas_covariates", "categorical") if analysis.get(key)]
    names = {key: list(map(str, analysis[key])) for key in lists}
    return analysis | names | {"outcome": str(analysis["outcome"])}


def _without_scan(recipe: Recipe) -> Recipe:
    """Genes are chosen in people with no scan: a case counts whenever, and time from baseline."""
    if not recipe.get("after_visit"):  # everyone has the date of baseline
        return recipe
    if "follow_up" in recipe:
        return recipe | {"after_visit": 0}
    return {key: value for key, value in recipe.items() if key != "after_visit"}


def _relatives(phenotypes: dict[str, Any], exclusions: dict[str, Any]) -> str | None:
    if exclusions.get("kinship") != "pairs":
        return None
    if not phenotypes.get("relatives"):
        raise MemmError(
            "`kinship: pairs` needs a table of related pairs. Name one in `phenotypes.relatives`."
        )
    return phenotypes["relatives"]
