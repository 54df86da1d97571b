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
    model_release: NotRequired[str]
    match_by: MatchBy
    palindromic: Palindromic


class GwasColumns(TypedDict, total=False):
    id: str
    chromosome: str
    position: str
    effect_allele: str
    other_allele: str
    beta: str
    odds_ratio: str
    se: str
    z: str
    p: str
    neglog10_p: str
    n: str


class ReferenceSettings(TypedDict):
    genotypes: str
    samples: NotRequired[str]
    chain: NotRequired[str]


class TwasSettings(TypedDict):
    include_imaged: bool
    condition_number: float | None
    metaxcan_compatible: bool
    gwas: NotRequired[str]
    columns: NotRequired[GwasColumns]
    covariance: NotRequired[str]
    reference: NotRequired[ReferenceSettings]
    chain: NotRequired[str]
    results: NotRequired[str]
    heritability: NotRequired[float]
    sample_size: NotRequired[int]


class TwasJobSettings(TwasSettings):
    """With the keys of `genetics` that also govern reading and matching a GWAS."""

    chromosomes: list[str]
    palindromic: Palindromic


class GeneSettings(TypedDict):
    p_threshold: NotRequired[float]
    chromosome: NotRequired[list[int | str]]
    region: NotRequired[str]
    top: NotRequired[int]
    list: NotRequired[str | list[str]]
    aggregation: Literal["mean", "pc1"]


class GeneticsAnalysis(TypedDict):
    tissues: list[str]
    snps: NotRequired[str | list[str]]
    scores: NotRequired[list[str]]
    by_tissue: NotRequired[bool]
    twas: TwasSettings
    genes: GeneSettings


def chromosomes_of(genetics: GeneticsSettings) -> list[str]:
    return list(dict.fromkeys(map(chromosome_name, genetics["chromosomes"])))
