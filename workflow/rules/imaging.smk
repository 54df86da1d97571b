from memm._workflow import stamp_of
from memm.imaging import ScanPlan, analysis_settings

SCANS = ScanPlan(SETTINGS["imaging"])
SERIES = "intermediate/imaging/series/{batch}-of-{batches}.npz"
WITHDRAWALS = SETTINGS["phenotypes"]["withdrawals"]
# `source: table` is read whole. Of a table of measures only some columns are, and series stream.
TABLE_MB_PER_MB = 8.0 if SCANS.table_input() else 0.02
MEASURES_MB = 3000 if SCANS.measure_inputs() else 0


include: "functions/imaging.smk"


rule list_imaged_people:
    """List everyone with imaging data, from file names alone, so that the TWAS need not wait."""
    input:
        tables=SCANS.table_input(),
        measures=SCANS.measure_inputs(),
        withdrawals=WITHDRAWALS,
    output:
        "intermediate/imaging/people.tsv",
    log:
        "logs/imaging/list_imaged_people.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(500 + MEASURES_MB, per_input_mb=TABLE_MB_PER_MB),
        runtime=minutes(10, per_input_gb=2),
    params:
        listing=SCANS.listing_settings,
        people=SCANS.people_stamp,
    script:
        "../../scripts/imaging_people.py"


rule read_scans:
    """Reduce a batch of people's runs to cleaned regional time series. No run is read twice."""
    input:
        atlas=SCANS.atlas_input(),
        withdrawals=WITHDRAWALS,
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
        runtime=SCANS.minutes_for,
    params:
        reading=SCANS.reading_settings,
        scans=SCANS.batch_stamp,
        cache=series_cache,
    script:
        "../../scripts/imaging_read.py"


rule build_mediators:
    """Select an analysis's edges, apply quality control and compute everyone's connectivity."""
    input:
        people=rules.list_imaged_people.output,
        series=series_files,
        files=mediator_inputs,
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
        mem_mb=memory(1500 + MEASURES_MB, per_input_mb=TABLE_MB_PER_MB),
        runtime=minutes(10, per_input_gb=3),
    params:
        imaging=SCANS.mediator_settings,
        analysis=mediator_choice,
        missing=missing_settings,
        stamp=mediator_stamp,
    script:
        "../../scripts/imaging_mediators.py"
