"""The public files that memm can fetch, and which of them a config names."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

_ZENODO = "https://zenodo.org"
_UCSC = "https://hgdownload.soe.ucsc.edu/goldenPath"


class PublicFile(NamedTuple):
    address: str
    checksums: str  # the address at which the publisher lists MD5 checksums
    md5: str | None = None  # the publisher's, where we know it

    @property
    def name(self) -> str:
        return self.address.rpartition("/")[2]


def _on_zenodo(record: int, name: str, md5: str | None = None) -> PublicFile:
    return PublicFile(
        f"{_ZENODO}/record/{record}/files/{name}", f"{_ZENODO}/api/records/{record}", md5
    )


def _at_ucsc(build: str, name: str, md5: str) -> PublicFile:
    return PublicFile(
        f"{_UCSC}/{build}/liftOver/{name}", f"{_UCSC}/{build}/liftOver/md5sum.txt", md5
    )


# By `genetics.model_release`: a tar archive with a .db and its covariances for each tissue.
MODEL_RELEASES = {
    "gtex_v8_mashr": _on_zenodo(3518299, "mashr_eqtl.tar", "87f3470bf2676043c748b684fb35fa7d"),
    "gtex_v8_elastic_net": _on_zenodo(3519321, "elastic_net_eqtl.tar"),
}
# A config names these by the file's own name.
SINGLE_FILES = (
    _at_ucsc("hg38", "hg38ToHg19.over.chain.gz", "ff3031d93792f4cbb86af44055efd903"),
    _at_ucsc("hg19", "hg19ToHg38.over.chain.gz", "35887f73fe5e2231656504d1f6430900"),
    _on_zenodo(3518299, "gtex_v8_expression_mashr_snp_smultixcan_covariance.txt.gz"),
    _on_zenodo(3519321, "gtex_v8_expression_elastic_net_snp_smultixcan_covariance.txt.gz"),
)


def named_files(settings: Mapping[str, Any]) -> list[str]:
    """The chains and covariances of a config, public or not."""
    paths = [settings["genetics"].get("chain")]
    for analysis in settings["analyses"].values():
        twas = analysis["twas"]
        paths += [twas.get("chain"), twas.get("covariance"), twas.get("reference", {}).get("chain")]
    return list(dict.fromkeys(filter(None, paths)))


def public_file(path: str) -> PublicFile | None:
    return next((each for each in SINGLE_FILES if each.name == Path(path).name), None)
