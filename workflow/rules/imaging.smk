from memm._workflow import stamp_of
from memm.imaging import ScanPlan

SCANS = ScanPlan(SETTINGS["imaging"])
SERIES = "intermediate/imaging/series/{batch}-of-{batches}.npz"
WITHDRAWALS = SETTINGS["phenotypes"]["withdrawals"]


rule list_imaged_people:
    """List everyone with imaging data, from file names alone, so that the TWAS need not wait."""
    input:
        SCANS.table_input(),
    output:
        "intermediate/imaging/people.tsv",
    log:
        "logs/imaging/list_imaged_people.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(500, per_input_mb=8.0),
        runtime=minutes(10, per_input_gb=2),
    params:
        listing=SCANS.listing_settings,
        people=lambda wildcards: SCANS.people_stamp(),
    script:
        "../../scripts/imaging_people.py"


rule read_scans:
    """Reduce a batch of people's runs to cleaned regional time series. No run is read twice."""
    input:
        SCANS.atlas_input(),
    output:
        SERIES,
    log:
        "logs/imaging/read_scans_{batch}-of-{batches}.log",
    wildcard_constraints:
        batch=r"\d+",
        batches=r"[1-9]\d*",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1000),
        runtime=lambda wildcards, attempt: SCANS.minutes_for(wildcards)
        * 2 ** (attempt - 1),
    params:
        reading=SCANS.reading_settings,
        scans=lambda wildcards: SCANS.batch_stamp(wildcards),
        cache=lambda wildcards, output: str(Path(output[0]).parents[1] / "cache"),
    script:
        "../../scripts/imaging_read.py"


rule build_mediators:
    """Select an analysis's edges, apply quality control and compute everyone's connectivity."""
    input:
        people=rules.list_imaged_people.output,
        series=lambda wildcards: SCANS.batch_files(SERIES),
        files=lambda wildcards: SCANS.mediator_inputs(analysis_of(wildcards)["edges"]),
        withdrawals=WITHDRAWALS,
    output:
        matrix="intermediate/analyses/{analysis}/mediators.parquet",
        annotation="intermediate/analyses/{analysis}/mediators.tsv",
        summary="intermediate/analyses/{analysis}/mediators.json",
        quality="results/{analysis}/imaging_qc.tsv",
    log:
        "logs/{analysis}/build_mediators.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1500, per_input_mb=8.0 if SCANS.is_table else 0.02),
        runtime=minutes(10, per_input_gb=3),
    params:
        imaging=SCANS.mediator_settings,
        edges=lambda wildcards: analysis_of(wildcards)["edges"],
        stamp=lambda wildcards: stamp_of(
            SCANS.mediator_inputs(analysis_of(wildcards)["edges"]) + WITHDRAWALS
        ),
    script:
        "../../scripts/imaging_mediators.py"
