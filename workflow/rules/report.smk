from memm.results import input_settings, summaries_of, twas_cohort_of

SYNTHETIC_MARK = " (synthetic data)" if SETTINGS["synthetic"] else ""


report: "../report/workflow.rst"


include: "functions/report.smk"


rule build_report:
    """Draw an analysis's figures, and write its self-contained report."""
    input:
        **FIT_DATA,
        summaries=summaries_of_analysis,
        tables=tables_of_analysis,
        genetics="intermediate/analyses/{analysis}/exposures.json",
        imaging="intermediate/analyses/{analysis}/mediators.json",
        twas_cohort=twas_cohort_of_analysis,
        twas="results/{analysis}/twas.tsv",
        grex_qc="results/{analysis}/grex_qc.tsv",
        imaging_qc="results/{analysis}/imaging_qc.tsv",
    output:
        page=report(
            "results/{analysis}/report.html",
            caption="../report/analysis.rst",
            category=f"Reports{SYNTHETIC_MARK}",
            labels={"analysis": "{analysis}"},
        ),
        figures=report(
            directory("results/{analysis}/figures"),
            patterns=["{figure}.svg"],
            caption="../report/figure.rst",
            category=f"Figures{SYNTHETIC_MARK}",
            labels={"analysis": "{analysis}", "figure": "{figure}"},
        ),
    log:
        "logs/{analysis}/build_report.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(2000),
        runtime=minutes(10),
    params:
        inputs=settings_of_inputs,
    script:
        "../../scripts/report_analysis.py"


rule build_overview:
    """Set all analyses side by side, with p-values adjusted for their number."""
    input:
        summaries_of(ANALYSES),
    output:
        report(
            "results/overview.tsv",
            caption="../report/overview.rst",
            category=f"Overview{SYNTHETIC_MARK}",
            labels={"table": "All analyses"},
        ),
    log:
        "logs/build_overview.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(500),
        runtime=minutes(5),
    script:
        "../../scripts/report_overview.py"
