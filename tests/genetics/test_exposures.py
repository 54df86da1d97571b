"""Selecting, aggregating and annotating genes."""

import gzip

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.decomposition import PCA

from memm._errors import MemmError
from memm._files import read_json
from memm.genetics.exposures._build import aggregate
from memm.genetics.formats._annotation import annotation_of, read_annotation
from tests.genetics.builders import (
    TISSUES,
    random_weights,
    read_tsv,
    run_stage,
    settings_for,
    write_cohort,
    write_genotypes,
    write_model,
)


def standard(values):
    return (values - values.mean()) / values.std()


def selected(study, folder, tissues=TISSUES, **genes):
    run_stage(folder, settings_for(study.genetics, tissues, genes=genes), select=True)
    return read_tsv(folder / "x.tsv", "name")


@pytest.mark.parametrize(
    ("genes", "expected"),
    [
        ({}, [2, 5]),
        ({"p_threshold": 1e-8, "chromosome": ["chr15"]}, [2, 5]),
        ({"top": 1}, [2]),
        ({"top": 1, "region": "chr15:1,240-2,000"}, [5]),
        ({"p_threshold": 1, "region": "15:1-1115"}, [0, 1]),
        ({"list": ["g0", "ENSG15000000007", "ENSG15000000003.12"]}, [0, 3, 7]),
        ({"list": ["G0", "G5"], "p_threshold": 1e-8}, [5]),
    ],
)
def test_each_setting_narrows_the_choice(study, tmp_path, genes, expected):
    assert list(selected(study, tmp_path, **genes).index) == [study.genes[i] for i in expected]


def test_a_list_file_and_its_unknown_genes(study, tmp_path):
    (tmp_path / "genes.txt").write_text("Gene\nG1\nG22\n")
    assert list(selected(study, tmp_path, list=tmp_path / "genes.txt")["symbol"]) == ["G1"]
    assert "G22 (perhaps G2)" in read_json(tmp_path / "x.json")["warnings"][0]


def test_a_list_alone_needs_no_twas_when_everyone_is_imaged(study, tmp_path):
    write_cohort(tmp_path, study.outcome, imaged=study.people)
    table = selected(study, tmp_path, list=["G1"])
    assert list(table["symbol"]) == ["G1"] and table["twas_p"].isna().all()
    expected = standard(sum(standard(study.truth[t][study.genes[1]]) for t in TISSUES))
    assert_allclose(pd.read_parquet(tmp_path / "x.parquet")[study.genes[1]], expected)
    notes = read_json(tmp_path / "x.json")
    assert "0 of those are not imaged" in notes["warnings"][0] and "No TWAS" in notes["methods"]
    for by_p in ({"top": 1}, {"p_threshold": 0.5}):
        with pytest.raises(MemmError, match="Too few people for the TWAS"):
            selected(study, tmp_path, list=["G1"], **by_p)


def test_when_no_gene_passes_the_counts_are_given(study, tmp_path):
    message = r"expression: 8; on chromosome 15: 8; with TWAS p < 1e-200: 0\).* was G2, with p ="
    with pytest.raises(MemmError, match=message):
        selected(study, tmp_path, chromosome=[15], p_threshold=1e-200)
    assert (tmp_path / "twas.tsv").exists() and not (tmp_path / "x.parquet").exists()


def test_the_mean_is_over_the_tissues_that_model_the_gene_in_any_version(study, tmp_path):
    weights = random_weights(study.sites, 8, seed=2)
    weights = [(gene + "7", site, w) for gene, site, w in weights if gene != study.genes[2]]
    write_model(tmp_path / f"models/mashr_{TISSUES[2]}.db", weights)
    table = selected(study, tmp_path)
    exposures = pd.read_parquet(tmp_path / "x.parquet").set_index("id")
    for gene, tissues in ((study.genes[2], TISSUES[:2]), (study.genes[5], TISSUES)):
        expected = standard(sum(standard(study.truth[tissue][gene]) for tissue in tissues))
        assert_allclose(exposures[gene][study.people], expected, atol=1e-12)
        assert table["tissues"][gene] == ",".join(tissues)


def test_the_first_component_has_a_fixed_sign():
    rng = np.random.default_rng(0)
    for _ in range(5):
        table = pd.DataFrame(rng.normal(size=(200, 1)) * [-1, 2, 3] + rng.normal(size=(200, 3)))
        score = aggregate({name: column.to_numpy() for name, column in table.items()}, "pc1")
        expected = PCA(1).fit_transform(standard(table))[:, 0]
        assert_allclose(score, expected * np.sign(expected @ table[2]), atol=1e-10)
    opposed = {"first": table[0].to_numpy(), "second": table[1].to_numpy()}
    assert aggregate(opposed, "pc1") @ opposed["first"] > 0


def test_tissues_that_cancel_are_reported(study, tmp_path):
    weights = random_weights(study.sites, 8, seed=0)
    opposite = [(gene, site, -w if gene == study.genes[2] else w) for gene, site, w in weights]
    write_model(tmp_path / "models/en_Liver.db", opposite)
    assert list(selected(study, tmp_path, [TISSUES[0], "Liver"]).index) == [study.genes[5]]
    assert "pc1" in read_json(tmp_path / "x.json")["warnings"][0]
    assert len(selected(study, tmp_path, [TISSUES[0], "Liver"], aggregation="pc1")) == 2


ANNOTATIONS = {
    "a.gtf.gz": '#!build\nchr15\tH\tgene\t5\t9\t.\t+\t.\t'
    'gene_id "ENSG01.4"; gene_name "AB"; level 2; description "x; y";\n'
    'chr15\tH\texon\t6\t7\t.\t+\t.\tgene_id "ENSG01.4";\n',
    "ensembl.gff3": "15\te\tncRNA_gene\t5\t9\t.\t+\t.\t"
    "ID=gene:ENSG01;Name=AB;description=x%3B y [Source:HGNC]\n##FASTA\nACGT\n",
    "biomart.csv": "Gene stable ID,Gene name,Chromosome/scaffold name,"
    "Gene start (bp),Gene end (bp),Gene description\n"
    "ENSG01,AB,HG1_PATCH,1,2,z\nENSG01,AB,15,5,9,x; y\n",
    "Homo_sapiens.gene_info.gz": "#tax_id\tGeneID\tSymbol\tdbXrefs\tchromosome\tdescription\n"
    "9606\t1\tAB\tMIM:1|Ensembl:ENSG01\t15\tx; y\n9606\t2\tCD\t-\t-\t-\n",
}  # fmt: skip


def annotated(path):
    genes = pd.DataFrame({"symbol": "AB", "chromosome": "15"}, ["ENSG01"], dtype="string")
    return annotation_of(genes, read_annotation(path))


@pytest.mark.parametrize("name", ANNOTATIONS)
def test_annotation_formats_read_alike(tmp_path, name):
    content = ANNOTATIONS[name].encode()
    (tmp_path / name).write_bytes(gzip.compress(content) if name.endswith("gz") else content)
    table = annotated(tmp_path / name)
    place = {} if "gene_info" in name else {"start": 5, "end": 9}
    assert list(table.index) == ["ENSG01"]
    assert table.iloc[0].dropna().to_dict() == {
        "symbol": "AB",
        "chromosome": "15",
        "description": "x; y",
        **place,
    }


TABLE = "gene_id,symbol,chromosome,start,end,description\n"
GENE_INFO = "#tax_id\tSymbol\tdbXrefs\tchromosome\tdescription\n9606\tNEWENTRY\t-\t-\t-\n"
FEATURE = "15\tx\tgene\t{}\t9\t.\t+\t.\t{}\n"
UNTIDY = {
    "reversed.csv": TABLE + "ENSG01,AB,15,9,5,right",
    "blank-first.csv": TABLE + ",AB,15,1,2,x\nENSG01,AB,15,,,x\nENSG01,AB,15,5,9,right",
    "elsewhere-first.csv": TABLE + "ENSG01,AB,1,1,2,x\nENSG01,AB,15,5,9,right",
    "transcripts.csv": TABLE + "ENSG01,AB,15,6,9,right\nENSG01,AB,15,5,7,right",
    "read-through.gene_info": GENE_INFO
    + "9606\tAB-CD\tEnsembl:ENSG01\t15\tx\n9606\tAB\tEnsembl:ENSG01\t15\tright",
    "unlinked.gene_info": GENE_INFO + "9606\tAB\tMIM:1\t15\tright",
    "mention.gtf": "track name=genes\n"
    + FEATURE.format(1, 'gene_id "Z"; note "beside ENSG01";')
    + FEATURE.format(5, 'gene_id "Y"; db_xref "Ensembl:ENSG01"; description "right";'),
}


@pytest.mark.parametrize("name", UNTIDY)
def test_the_right_row_is_found_in_an_untidy_annotation(tmp_path, name):
    (tmp_path / name).write_text(UNTIDY[name])
    row = annotated(tmp_path / name).loc["ENSG01"]
    assert row["description"] == "right"
    assert "gene_info" in name or (row["start"], row["end"]) == (5, 9)


def test_impossible_places_are_not_used_and_are_reported(study, tmp_path):
    places = ["-1,-1", "0,0", "1e30,5", "78.5,78.6", ",", *["5,9"] * 3]
    rows = [f"{gene},,15,{place}," for gene, place in zip(study.genes, places, strict=True)]
    study.genetics["annotation"] = path = tmp_path / "genes.csv"
    path.write_text(TABLE + "\n".join(rows))
    table = selected(study, tmp_path, p_threshold=1).loc[study.genes]
    assert list(table["position_from"]) == ["model"] * 5 + ["annotation"] * 3
    assert read_json(tmp_path / "x.json")["warnings"][0].startswith("5 genes")


def test_annotation_places_the_genes_that_it_knows(study, tmp_path):
    study.genetics["annotation"] = path = tmp_path / "genes.tsv"
    path.write_text(
        "gene_id\tsymbol\tchrom\tstart\tend\tdescription\n77\tG2\t15\t10\t5000\tfirst\n"
    )
    table = selected(study, tmp_path, region="15:1200-1400")
    assert list(table["position_from"]) == ["annotation", "model"]
    assert table.iloc[0][["position", "description"]].tolist() == [10, "first"]
    path.write_text("gene_id\tsymbol\nENSMUSG1\tAbc\n")
    with pytest.raises(MemmError, match="describes none of the 8 genes"):
        selected(study, tmp_path)


def test_a_strong_gene_that_cannot_be_predicted_is_named(study, tmp_path):
    write_genotypes(study.genetics["genotypes"], study.sites[6:], study.people)
    (tmp_path / "old.csv").write_text(f"gene,pvalue\n{study.genes[0]},1e-20\n{study.genes[1]},1e-9")
    run_stage(
        tmp_path,
        settings_for(study.genetics, TISSUES, {"results": tmp_path / "old.csv"}),
        select=True,
    )
    assert list(read_tsv(tmp_path / "x.tsv")["name"]) == [study.genes[1]]
    assert study.genes[0] in read_json(tmp_path / "x.json")["warnings"][-1]


def test_imported_expression_is_joined_by_id_and_its_gaps_are_counted(study, tmp_path):
    for seed, (tissue, table) in enumerate(study.truth.items()):
        table = table.sample(frac=1, random_state=seed).assign(unpredicted=0.0)
        table.loc["-1"] = 9.0
        table.loc[study.people[0], study.genes[0]] = np.nan
        table.rename_axis("IID").to_csv(tmp_path / f"{tissue}.txt", sep="\t")
    selected(study, tmp_path)
    expected = pd.read_parquet(tmp_path / "x.parquet").set_index("id")
    study.genetics = {"expression": tmp_path / "{tissue}.txt", "models": tmp_path / "models"}
    assert list(selected(study, tmp_path, chromosome=[15])["symbol"]) == ["G2", "G5"]
    assert_allclose(
        pd.read_parquet(tmp_path / "x.parquet").set_index("id").loc[expected.index], expected
    )
    notes = read_json(tmp_path / "x.json")
    assert [step["remaining"] for step in notes["flow"]] == [401, 400, 400]
    assert "1 missing values" in notes["warnings"][0]
    assert set(read_tsv(tmp_path / "qc.tsv", "gene")["status"]["unpredicted"]) == {"not predicted"}
