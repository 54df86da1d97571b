"""What a report depends on. The Snakefile imports it, so it stays light."""

from typing import Any

from memm.genetics import twas_source


def input_settings(settings: dict[str, Any], analysis: str) -> dict[str, Any]:
    """The settings that name an analysis's input files, so that no other one reruns its report."""
    chosen = settings["analyses"][analysis]
    return {
        "phenotypes": settings["phenotypes"],
        "genetics": settings["genetics"],
        "imaging": {key: v for key, v in settings["imaging"].items() if key != "batch_size"},
        "mediator_groups": chosen["inference"]["mediator_groups"],
        "analysis": {
            key: chosen[key]
            for key in ("exclusions", "tissues", "snps", "scores", "twas", "genes", "edges")
            if key in chosen
        },
    }


def twas_cohort_of(analyses: dict[str, Any], name: str) -> list[str]:
    individual = twas_source(analyses[name]["twas"]) == "individual"
    return [f"intermediate/analyses/{name}/cohort_twas.json"] if individual else []


def summaries_of(analyses: dict[str, Any]) -> list[str]:
    """Each analysis's summaries, its leading method's first."""
    return [
        f"results/{name}/{method}/summary.json"
        for name, analysis in analyses.items()
        for method in analysis["methods"]
    ]
