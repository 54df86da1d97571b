"""The cohort's sections of a config, as workflow/schemas/cohort.schema.yaml has them."""

from typing import Any, Literal, TypedDict


class CohortSettings(TypedDict):
    table: str
    id_column: str | None
    dictionary: list[str]
    withdrawals: list[str]
    recipes: str | None
    relatives: str | None


class Exclusions(TypedDict):
    ancestry: Literal["white_british"] | None
    kinship: Literal["no_relatives", "used_in_pca", "pairs"] | None
    genotype_quality: bool
    max_head_motion: float | None
    lists: list[str]
    keep: dict[str, Any]


class MissingSettings(TypedDict):
    impute: bool
    max_per_person: float
    max_per_column: float


class CohortAnalysis(TypedDict):
    outcome: str | int
    event: str | None
    levels: list[str | float | bool]
    negative_controls: dict[str, Any]
    covariates: list[str | int]
    twas_covariates: list[str | int] | None
    categorical: list[str | int]
    group: str | None
    missing: MissingSettings
    exclusions: Exclusions
