"""The genetics keys of a config, as genetics.schema.yaml declares them."""

from typing import Literal, NotRequired, TypedDict

from memm.genetics._names import chromosome_name

MatchBy = Literal["auto", "id", "position"]
Palindromic = Literal["keep", "drop"]


class GeneticsSettings(TypedDict):
    genotypes: NotRequired[str]
    samples: NotRequired[str]
    expression: NotRequired[str]
    chromosomes: list[int | str]
    models: NotRequired[str]
    annotation: NotRequired[str]
    chain: NotRequired[str]
    match_by: MatchBy
    palindromic: Palindromic


class TwasSettings(TypedDict):
    include_imaged: bool
    condition_number: float | None
    metaxcan_compatible: bool
    gwas: NotRequired[str]
    covariance: NotRequired[str]
    chain: NotRequired[str]
    results: NotRequired[str]


class TwasJobSettings(TwasSettings):
    """With the one key of `genetics` that also governs matching a GWAS."""

    palindromic: Palindromic


class GeneSettings(TypedDict):
    p_threshold: NotRequired[float]
    chromosome: NotRequired[list[int | str]]
    region: NotRequired[str]
    top: NotRequired[int]
    list: NotRequired[str | list[str]]
    aggregation: Literal["mean", "pc1"]


class AnalysisSettings(TypedDict):
    tissues: list[str]
    twas: TwasSettings
    genes: GeneSettings


def chromosomes_of(genetics: GeneticsSettings) -> list[str]:
    return list(dict.fromkeys(map(chromosome_name, genetics["chromosomes"])))
